/** The things that a script can do other than syscalls. */
import { escalate } from '../../hostkernel/cred/user-cred.js';
import { InputError } from '../../input/errors.js';
import { parseDuration } from '../../input/quantity.js';
import type { Directive } from './directive.js';
import { memoryDirectives } from './memory-directives.js';

export const DIRECTIVES: Readonly<Record<string, Directive>> = {
  ...memoryDirectives,
  compute({ task, words, origin }) {
    task.kernel.scheduler.compute(task, parseDuration(words.join(' '), origin));
  },
  escalate({ task, words, origin }) {
    if (words.length > 0) throw new InputError('!escalate takes no arguments', origin);
    escalate(task);
    const message = "the task's credentials are now the host root's, as after a kernel bug";
    task.kernel.notify({ event: 'escalate', task, message, details: {} });
  },
};
