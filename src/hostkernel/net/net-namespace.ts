import type { UserNamespace } from '../cred/user-namespace.js';

/** A network stack. Its only interface is loopback. */
export class NetNamespace {
  /** The sysctls that have been set here, by dotted name. */
  readonly settings = new Map<string, string>();
  loopbackUp = false;

  constructor(
    readonly id: number,
    readonly userNamespace: UserNamespace,
  ) {}
}
