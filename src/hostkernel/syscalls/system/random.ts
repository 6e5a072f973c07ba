/** getrandom, from the host's seeded generator. */
import { GRND_INSECURE, GRND_NONBLOCK, GRND_RANDOM } from '../../../abi/constants/admin.js';
import type { Call, Outcome } from '../call.js';
import { MAX_TRANSFER } from '../fs/io.js';
import { defineRows } from '../row.js';

export const randomRows = defineRows('system', {
  getrandom: {
    args: ['out', 'size', 'flags'],
    caveat: "The bytes follow from the host's seed.",
    handler: sysGetrandom,
  },
});

function sysGetrandom(call: Call): Outcome {
  const flags = call.int(2);
  if (flags & ~(GRND_NONBLOCK | GRND_RANDOM | GRND_INSECURE)) return 'EINVAL';
  if (flags & GRND_RANDOM && flags & GRND_INSECURE) return 'EINVAL';
  const count = Math.min(Number(call.ulong(1)), MAX_TRANSFER);
  if (count > 0 && call.isNull(0)) return 'EFAULT';
  call.data = call.kernel.random.bytes(count);
  return count;
}
