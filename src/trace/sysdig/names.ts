/** From sysdig's event types to the kernel's names. */
import type { Arch } from '../../abi/arch.js';
import { syscallNumber } from '../../abi/syscalls.js';
import { kernelName } from '../strace/names.js';

/** Events that come from the scheduler, from signals or from sysdig itself. */
const NOT_CALLS =
  /^(switch|procexit|procinfo|signaldeliver|page_fault|cpu_hotplug|drop|container(_\w+)?|k8s|mesos|tracer|notification|infra|(sysdig|scap|plugin|async)event|(user|group)(added|deleted))$/;

/** Calls that older versions of sysdig record under the name of the first. */
export const MERGED_CALLS: readonly (readonly string[])[] = [
  ['dup', 'dup2', 'dup3'],
  ['pipe', 'pipe2'],
  ['eventfd', 'eventfd2'],
  ['signalfd', 'signalfd4'],
  ['inotify_init', 'inotify_init1'],
];

const RENAMED: ReadonlyMap<string, string> = new Map([
  ['sigreturn', 'rt_sigreturn'],
  ['llseek', '_llseek'],
  ['umount', 'umount2'],
]);

export function isCall(type: string): boolean {
  return !NOT_CALLS.test(type);
}

/** `enterInfo` tells accept4, which has flags, from accept. */
export function callName(type: string, enterInfo: string, arch: Arch): string | undefined {
  if (type === 'accept' && enterInfo.startsWith('flags=')) return 'accept4';
  const merged = MERGED_CALLS.find(([first]) => first === type);
  if (merged) return merged.find((name) => syscallNumber(name, arch) !== undefined);
  return RENAMED.get(type) ?? kernelName(type, arch);
}
