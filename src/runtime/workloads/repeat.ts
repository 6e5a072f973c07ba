/** One process that makes the same calls over and over, whatever they return. */
import { InputError } from '../../input/errors.js';
import { parseCall } from '../../trace/strace/call.js';
import type { Workload } from './workload.js';

export const repeat: Workload = {
  settings: ['calls', 'loops'],
  create({ calls, loops = 1000 }, origin) {
    if (!calls) throw new InputError('repeat needs calls, such as [getpid()]', origin);
    const requests = calls.map((text) => parseCall(text, origin));
    return function* (_task, meter) {
      meter.begin();
      for (let loop = 0; loop < loops; loop++) for (const request of requests) yield request;
    };
  },
};
