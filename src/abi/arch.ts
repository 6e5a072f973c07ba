/** The architectures whose syscall numbers vkernel knows. The emulated host is x86-64. */
export const ARCHES = ['x86_64', 'aarch64', 'i386', 'arm'] as const;

export type Arch = (typeof ARCHES)[number];
