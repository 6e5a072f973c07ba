import type { Capability } from '../abi/capabilities.js';
import type { Ruling } from '../hostkernel/syscalls/call.js';
import type { Origin } from '../input/errors.js';

/** What a vKI has seen since it was loaded. */
export class Counters {
  calls = 0;
  readonly denials: Record<Ruling['by'], number> = { syscall: 0, capability: 0, file: 0 };
  escalations = 0;
  /** The rules that have had a say in some call, by the identity of their origin. */
  readonly exercised = new Set<Origin>();
  /** The capabilities that have let some call through. One list grants them all. */
  readonly usedCapabilities = new Set<Capability>();
}
