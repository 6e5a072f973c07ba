/** The things that a script can do other than syscalls. */
import { escalate } from '../../hostkernel/cred/user-cred.js';
import { InputError } from '../../input/errors.js';
import { parseDuration } from '../../input/quantity.js';
import { quote } from '../../input/suggest.js';
import { isDenied } from '../events.js';
import type { Directive } from './directive.js';
import { memoryDirectives } from './memory-directives.js';

export const DIRECTIVES: Readonly<Record<string, Directive>> = {
  ...memoryDirectives,
  compute({ task, words, origin }) {
    task.kernel.scheduler.compute(task, parseDuration(words.join(' '), origin));
  },
  /** `!escalate CALL` stands for a bug in that call's handler, which a denied call never reaches. */
  escalate({ task, words, origin, lastCall }) {
    const [through] = words;
    if (words.length > 1) throw new InputError('expected !escalate [CALL]', origin);
    if (through !== undefined) {
      if (lastCall?.name !== through) {
        throw new InputError(
          `!escalate must come right after ${quote(through)}, the call that it names`,
          origin,
        );
      }
      if (isDenied(lastCall)) return;
    }
    escalate(task);
    const message = "the task's credentials are now the host root's, as after a kernel bug";
    task.kernel.notify({ event: 'escalate', task, message, details: {} });
  },
};
