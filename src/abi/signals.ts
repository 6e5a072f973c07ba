/** Signals by name and by number. */
import { SIGRTMAX, SIGRTMIN } from './constants/signal.js';

const NAMES =
  `HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT
  STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS RTMIN`.split(/\s+/);

const NUMBERS = new Map<string, number>([
  ...NAMES.map((name, index) => [name, index + 1] as const),
  ['IOT', 6],
  ['CLD', 17],
  ['POLL', 29],
  ['RTMAX', SIGRTMAX],
]);

/** `SIGTERM` for 15. Real-time signals are spelled as strace spells them: `SIGRT_2` for 34. */
export function signalName(number: number): string | undefined {
  if (number > SIGRTMIN && number <= SIGRTMAX) return `SIGRT_${number - SIGRTMIN}`;
  const name = NAMES[number - 1];
  return name === undefined ? undefined : `SIG${name}`;
}

/** Reads `SIGTERM`, `TERM`, `term` or `SIGRT_2`. */
export function signalNumber(name: string): number | undefined {
  const bare = name.toUpperCase().replace(/^SIG/, '');
  if (!/^RT_\d+$/.test(bare)) return NUMBERS.get(bare);
  const number = SIGRTMIN + Number(bare.slice(3));
  return number <= SIGRTMAX ? number : undefined;
}
