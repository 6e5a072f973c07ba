/** Reads the SECCOMP records of Linux's audit log: from auditd, syslog, dmesg or `ausearch -i`. */
import type { Arch } from '../abi/arch.js';
import { syscallName } from '../abi/syscalls.js';
import { LineReader } from './line-reader.js';
import { plainRecord } from './plain-record.js';
import { isRuntimeCommand } from './runtime-setup.js';
import { decodeLine } from './source.js';
import { kernelName } from './strace/names.js';

export const AUDIT_RECORD = /\btype=(?:SECCOMP|1326|UNKNOWN\[1326\]) | SECCOMP auid=/;

/** The blank at the end shows that the number is whole. */
const CALL = /^ arch=(\S{1,40}) syscall=(\S{1,60}) /;

/** AUDIT_ARCH_* in hexadecimal, and as ausearch names them. */
const AUDIT_ARCHES: ReadonlyMap<string, Arch> = new Map([
  ['c000003e', 'x86_64'],
  ['x86_64', 'x86_64'],
  ['40000003', 'i386'],
  ['i386', 'i386'],
  ['c00000b7', 'aarch64'],
  ['aarch64', 'aarch64'],
  ['40000028', 'arm'],
  ['arm', 'arm'],
  ['armeb', 'arm'],
  ['armv7l', 'arm'],
]);

export class AuditReader extends LineReader {
  private hasArch = false;

  protected readLine(chunk: string, start: number, end: number): void {
    const { line, tally } = this;
    const text = chunk.slice(start, end);
    if (/^(\s*$|----$|time->)/.test(text)) return;
    if (!AUDIT_RECORD.test(text)) return tally.skip('not a SECCOMP record', line);
    // The last match, since a program can put anything in its own name.
    const [, archText = '', printed] = CALL.exec(text.slice(text.lastIndexOf(' arch='))) ?? [];
    if (printed === undefined) return tally.skip('a SECCOMP record that is cut short', line);
    const arch = AUDIT_ARCHES.get(archText.toLowerCase());
    if (!arch) return tally.skip('a call of an architecture that vkernel lacks', line);
    const name = nameOf(printed, arch);
    const command = / comm="?([^\s"]{1,40})/.exec(text)?.[1] ?? '';
    if (isRuntimeCommand(command) && name !== 'execve') tally.runtimeCalls++;
    else if (name === undefined) tally.skipUnnamed(line);
    else {
      if (!this.hasArch) tally.arch = arch;
      this.hasArch = true;
      const pid = Number(/ pid=(\d{1,7})/.exec(text)?.[1] ?? 0);
      const shown = decodeLine(text.slice(Math.max(0, text.indexOf(' comm='))).trim());
      this.out.syscall(plainRecord({ name, arch, pid, file: tally.file, line, text: shown }));
    }
  }
}

/** `51`, `getsockname`, `socketcall(bind)` or `unknown-syscall(452)` */
function nameOf(printed: string, arch: Arch): string | undefined {
  const number = /^(?:unknown.syscall\()?(\d+)\)?$/.exec(printed)?.[1];
  if (number !== undefined) return syscallName(Number(number), arch);
  return kernelName(printed.replace(/\(.*/, ''), arch);
}
