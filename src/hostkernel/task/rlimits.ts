/** Resource limits. */
import {
  RLIM_INFINITY,
  RLIM_NLIMITS,
  RLIMIT_CORE,
  RLIMIT_MEMLOCK,
  RLIMIT_MSGQUEUE,
  RLIMIT_NICE,
  RLIMIT_NOFILE,
  RLIMIT_RTPRIO,
  RLIMIT_STACK,
} from '../../abi/constants/process.js';

export interface Rlimit {
  readonly soft: bigint;
  readonly hard: bigint;
}

export const NO_LIMIT: Rlimit = { soft: RLIM_INFINITY, hard: RLIM_INFINITY };

const EIGHT_MIB = 8n << 20n;

/** Linux's initial limits, with the one on descriptors that `runc spec` sets. */
const LIMITED = new Map<number, Rlimit>([
  [RLIMIT_STACK, { soft: EIGHT_MIB, hard: RLIM_INFINITY }],
  [RLIMIT_CORE, { soft: 0n, hard: RLIM_INFINITY }],
  [RLIMIT_NOFILE, { soft: 1024n, hard: 1024n }],
  [RLIMIT_MEMLOCK, { soft: EIGHT_MIB, hard: EIGHT_MIB }],
  [RLIMIT_MSGQUEUE, { soft: 819200n, hard: 819200n }],
  [RLIMIT_NICE, { soft: 0n, hard: 0n }],
  [RLIMIT_RTPRIO, { soft: 0n, hard: 0n }],
]);

/** By RLIMIT_* number. */
export const DEFAULT_RLIMITS: readonly Rlimit[] = Array.from(
  { length: RLIM_NLIMITS },
  (_, resource) => LIMITED.get(resource) ?? NO_LIMIT,
);
