import { unknownWord } from '../input/suggest.js';

/** Linux's capabilities. The index is the capability's number. */
export const CAPABILITIES = [
  'CAP_CHOWN',
  'CAP_DAC_OVERRIDE',
  'CAP_DAC_READ_SEARCH',
  'CAP_FOWNER',
  'CAP_FSETID',
  'CAP_KILL',
  'CAP_SETGID',
  'CAP_SETUID',
  'CAP_SETPCAP',
  'CAP_LINUX_IMMUTABLE',
  'CAP_NET_BIND_SERVICE',
  'CAP_NET_BROADCAST',
  'CAP_NET_ADMIN',
  'CAP_NET_RAW',
  'CAP_IPC_LOCK',
  'CAP_IPC_OWNER',
  'CAP_SYS_MODULE',
  'CAP_SYS_RAWIO',
  'CAP_SYS_CHROOT',
  'CAP_SYS_PTRACE',
  'CAP_SYS_PACCT',
  'CAP_SYS_ADMIN',
  'CAP_SYS_BOOT',
  'CAP_SYS_NICE',
  'CAP_SYS_RESOURCE',
  'CAP_SYS_TIME',
  'CAP_SYS_TTY_CONFIG',
  'CAP_MKNOD',
  'CAP_LEASE',
  'CAP_AUDIT_WRITE',
  'CAP_AUDIT_CONTROL',
  'CAP_SETFCAP',
  'CAP_MAC_OVERRIDE',
  'CAP_MAC_ADMIN',
  'CAP_SYSLOG',
  'CAP_WAKE_ALARM',
  'CAP_BLOCK_SUSPEND',
  'CAP_AUDIT_READ',
  'CAP_PERFMON',
  'CAP_BPF',
  'CAP_CHECKPOINT_RESTORE',
] as const;

export type Capability = (typeof CAPABILITIES)[number];

/** A set of capabilities, as the kernel keeps it: bit n stands for capability n. */
export type CapSet = bigint;

const BITS = new Map<string, bigint>(CAPABILITIES.map((name, n) => [name, 1n << BigInt(n)]));

export const CAP_FULL_SET: CapSet = (1n << BigInt(CAPABILITIES.length)) - 1n;

export function capBit(capability: Capability): CapSet {
  return BITS.get(capability) ?? 0n;
}

export function capSet(capabilities: Iterable<Capability>): CapSet {
  let set = 0n;
  for (const capability of capabilities) set |= capBit(capability);
  return set;
}

export function capRaised(set: CapSet, capability: Capability): boolean {
  return (set & capBit(capability)) !== 0n;
}

export function capNames(set: CapSet): Capability[] {
  return CAPABILITIES.filter((capability) => capRaised(set, capability));
}

/** Reads `CAP_CHOWN`, `CHOWN` or `chown`: Docker, Kubernetes and AppArmor each spell it their way. */
export function parseCapability(text: string): Capability | undefined {
  const upper = text.toUpperCase();
  const name = upper.startsWith('CAP_') ? upper : `CAP_${upper}`;
  return BITS.has(name) ? (name as Capability) : undefined;
}

/** The message for a word that `parseCapability` refuses, with the nearest name. */
export function unknownCapability(text: string): string {
  return unknownWord('capability', `CAP_${text.replace(/^CAP_/i, '')}`, CAPABILITIES);
}

/** What Docker gives a container unless told otherwise. */
export const DOCKER_DEFAULT_CAPABILITIES: CapSet = capSet([
  'CAP_CHOWN',
  'CAP_DAC_OVERRIDE',
  'CAP_FSETID',
  'CAP_FOWNER',
  'CAP_MKNOD',
  'CAP_NET_RAW',
  'CAP_SETGID',
  'CAP_SETUID',
  'CAP_SETFCAP',
  'CAP_SETPCAP',
  'CAP_NET_BIND_SERVICE',
  'CAP_SYS_CHROOT',
  'CAP_KILL',
  'CAP_AUDIT_WRITE',
]);
