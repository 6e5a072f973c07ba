import type { Policy } from '../policy/policy.js';
import type { Binding, Subsystem } from '../subsystem.js';

export class PrivateFutexes implements Subsystem {
  constructor(readonly binding: Binding) {}

  configure(_policy: Policy): void {}

  inspect(): Record<string, unknown> {
    return {};
  }
}
