/** A process's memory map: Linux's mm_struct. */
export class AddressSpace {
  users = 1;
}
