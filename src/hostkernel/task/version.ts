/** What the emulated kernel says that it is. */
export const UTS = {
  sysname: 'Linux',
  release: '6.1.0-vkernel',
  version: '#1 SMP PREEMPT_DYNAMIC',
  machine: 'x86_64',
} as const;

export const LINUX_BANNER = `${UTS.sysname} version ${UTS.release} (emulated) ${UTS.version}`;

/** The longest host or domain name. */
export const UTS_LENGTH = 64;
