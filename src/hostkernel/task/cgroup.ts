/** A control group. The scheduler and the memory manager keep their own state for each. */
export class Cgroup {
  readonly children = new Map<string, Cgroup>();
  /** The devices that its tasks may open. Absent: whatever the parent allows. */
  devices: readonly DeviceRule[] | undefined;
  /** Version 1: the host is to run the release agent when the group's last task has gone. */
  notifyOnRelease = false;
  /** Version 1, in the root of a hierarchy: that program. */
  releaseAgent = '';

  constructor(
    readonly name: string,
    readonly parent: Cgroup | undefined,
  ) {
    parent?.children.set(name, this);
    this.notifyOnRelease = parent?.notifyOnRelease ?? false;
  }

  get path(): string {
    return this.parent ? `${this.parent.path.replace(/\/$/, '')}/${this.name}` : '/';
  }

  /** Whether `other` is this group or one beneath it. */
  contains(other: Cgroup | undefined): boolean {
    return other !== undefined && (other === this || this.contains(other.parent));
  }
}

/** Allows a device. A field that is absent matches any. */
export interface DeviceRule {
  readonly type?: 'b' | 'c';
  readonly major?: number;
  readonly minor?: number;
}
