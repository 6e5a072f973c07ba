/**
 * The calls that sleep until some file is ready. Files keep no list of who polls them: the sleepers
 * are few, so each is asked again whenever a call or an exit may have changed a file.
 */
import type { Call } from '../syscalls/call.js';
import { wakeUp } from '../syscalls/wait.js';

export class Pollers {
  private readonly sleepers = new Map<Call, () => boolean>();

  add(call: Call, shouldWake: () => boolean): void {
    this.sleepers.set(call, shouldWake);
  }

  recheck(): void {
    if (this.sleepers.size === 0) return;
    for (const [call, shouldWake] of this.sleepers) {
      if (!call.blocked) this.sleepers.delete(call);
      else if (shouldWake()) wakeUp(call.task, 'woken');
    }
  }
}
