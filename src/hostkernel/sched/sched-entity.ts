/** A task's scheduling state. */
export class SchedEntity {
  nice = 0;
}
