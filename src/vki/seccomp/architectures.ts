/** Reads the architectures that a seccomp profile lists. */
import { ARCHES, type Arch } from '../../abi/arch.js';
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { ruleOrigin } from '../policy/origin.js';
import { ARCH_NAMES, type SeccompProfile } from './profile.js';

/** A SeccompProfile may say this. A filter always has that architecture, and runc refuses the word. */
const NATIVE = 'SCMP_ARCH_NATIVE';

/** Those of the OCI runtime specification. */
const KNOWN = `X86 X86_64 X32 ARM AARCH64 LOONGARCH64 M68K MIPS MIPS64 MIPS64N32 MIPSEL MIPSEL64
  MIPSEL64N32 PARISC PARISC64 PPC PPC64 PPC64LE RISCV64 S390 S390X SH SHEB`
  .split(/\s+/)
  .map((name) => `SCMP_ARCH_${name}`);

/** `arch` is `wanted`, or else x86-64 unless the profile lists other architectures only. */
export function readArchitectures(
  document: Document,
  { architectures, archMap }: SeccompProfile,
  wanted: Arch | undefined,
  warnings: Warning[],
): { arch: Arch; others: string[] } {
  const listed = (architectures ?? []).map((name, index) =>
    readName(document.at(['architectures', index]), name),
  );
  if (listed.length > 0 && archMap?.length) {
    const message = 'Docker and Podman refuse a profile with both "architectures" and "archMap"';
    warnings.push({ message, origin: ruleOrigin(document, ['archMap']) });
  }
  const arch = wanted ?? ARCHES.find((each) => listed.includes(ARCH_NAMES[each].scmp)) ?? 'x86_64';
  const { scmp } = ARCH_NAMES[arch];
  const mapped = (archMap ?? []).flatMap(({ architecture, subArchitectures }, entry) =>
    (architecture.toUpperCase() === scmp ? (subArchitectures ?? []) : []).map((name, index) =>
      readName(document.at(['archMap', entry, 'subArchitectures', index]), name),
    ),
  );
  const others = [...new Set([...listed, ...mapped])];
  return { arch, others: others.filter((name) => name !== scmp && name !== NATIVE) };
}

function readName(item: Document, written: string): string {
  const name = written.toUpperCase();
  if (name === NATIVE || KNOWN.includes(name)) return name;
  const meant = archCalled(written);
  return item.fail(
    [],
    unknownWord('architecture', written, meant ? [ARCH_NAMES[meant].scmp] : KNOWN),
  );
}

/** The architecture that goes by this name in the kernel, in Go or in libseccomp. */
export function archCalled(written: string): Arch | undefined {
  const name = written.toLowerCase().replace(/^scmp_arch_/, '');
  return ARCHES.find((arch) => name === arch || name === ARCH_NAMES[arch].docker);
}
