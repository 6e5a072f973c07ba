/** A control group. The scheduler and the memory manager keep their own state for each. */
export class Cgroup {
  readonly children = new Map<string, Cgroup>();
  /** The devices that its tasks may open. Absent: whatever the parent allows. */
  devices: readonly DeviceRule[] | undefined;

  constructor(
    readonly name: string,
    readonly parent: Cgroup | undefined,
  ) {
    parent?.children.set(name, this);
  }

  get path(): string {
    return this.parent ? `${this.parent.path.replace(/\/$/, '')}/${this.name}` : '/';
  }
}

/** Allows a device. A field that is absent matches any. */
export interface DeviceRule {
  readonly type?: 'b' | 'c';
  readonly major?: number;
  readonly minor?: number;
}
