/** What an id shows as where it has no mapping. */
export const OVERFLOW_ID = 65534;

/** `count` ids from `first` in a namespace are the kernel's ids from `kernelFirst`. */
export interface IdExtent {
  readonly first: number;
  readonly kernelFirst: number;
  readonly count: number;
}

export class IdMap {
  extents: readonly IdExtent[] = [];

  /** make_kuid. With `length`, that many ids from `id` must lie in one extent. */
  toKernel(id: number, length = 1): number | undefined {
    const extent = this.extents.find(
      ({ first, count }) => id >= first && id + length <= first + count,
    );
    return extent && id - extent.first + extent.kernelFirst;
  }

  /** from_kuid */
  fromKernel(id: number): number | undefined {
    const extent = this.extents.find((e) => id >= e.kernelFirst && id < e.kernelFirst + e.count);
    return extent && id - extent.kernelFirst + extent.first;
  }

  /** from_kuid_munged */
  show(id: number): number {
    return this.fromKernel(id) ?? OVERFLOW_ID;
  }
}

export class UserNamespace {
  readonly uids = new IdMap();
  readonly gids = new IdMap();
  readonly level: number;
  /** Cleared for good by writing `deny` to /proc/PID/setgroups. */
  setgroupsAllowed: boolean;
  /** Its maker had CAP_SETFCAP, without which it may not map its parent's root. */
  parentCouldSetfcap = false;

  constructor(
    readonly id: number,
    readonly parent: UserNamespace | undefined,
    /** The effective uid of the task that made it. */
    readonly owner: number,
  ) {
    this.level = parent ? parent.level + 1 : 0;
    this.setgroupsAllowed = parent?.setgroupsAllowed ?? true;
  }

  /** in_userns: whether `other` is this namespace or one nested in it. */
  contains(other: UserNamespace | undefined): boolean {
    return other !== undefined && (other === this || this.contains(other.parent));
  }
}
