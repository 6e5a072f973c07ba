/** Finds out what this host and its runtime can enforce. */
import { realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Arch } from '../../abi/arch.js';
import { InputError } from '../../input/errors.js';
import type { PathSetting } from './path-rules.js';
import { readKernelFile, statusField } from './processes.js';
import { findTool, requireTool, runTool } from './tools.js';

export interface HostSupport extends Pick<PathSetting, 'kernelFile'> {
  /** The OCI runtime's absolute path. */
  readonly runtime: string;
  readonly arch: Arch;
  /** The command that puts the runtime in a mount namespace, so that no mount can outlive it. */
  readonly unshare: readonly string[];
  /** Root is then this user, in a user namespace, and there is no other. */
  readonly rootless: boolean;
  /** Why there is none. Absent where it works. */
  readonly noSeccomp?: string;
  readonly noAppArmor?: string;
  /** The highest syscall number that the runtime is sure to have a name for. */
  readonly lastSeccompCall: number;
}

export const APPARMOR_PARSER = 'apparmor_parser';

const ARCHES: Readonly<Record<string, Arch>> = { x64: 'x86_64', arm64: 'aarch64' };

/** libseccomp's releases and their last calls: those of Linux 6.13, 6.7, 5.17 and 5.8. */
const LIBSECCOMP_CALLS = [
  ['2.5.6', 466],
  ['2.5.5', 456],
  ['2.5.4', 450],
] as const;
const OLDEST_LAST_CALL = 435;

export async function probeHost(runtimeName = 'runc'): Promise<HostSupport> {
  const runtime = requireTool(runtimeName);
  const arch = ARCHES[process.arch];
  if (!arch) throw new InputError(`real containers need x86-64 or arm64, not ${process.arch}`);
  const [version, privilege] = await Promise.all([
    runTool([runtime, '--version']),
    findPrivilege(),
  ]);
  const libseccomp = /^libseccomp: *(\S+)/m.exec(version.output)?.[1] ?? '0';
  const known = LIBSECCOMP_CALLS.find(
    ([release]) => libseccomp.localeCompare(release, 'en', { numeric: true }) >= 0,
  );
  return {
    ...{ runtime, arch, kernelFile, ...privilege },
    noSeccomp: whyNoSeccomp(runtime, version.output),
    noAppArmor: whyNoAppArmor(runtime, privilege.rootless),
    lastSeccompCall: known?.[1] ?? OLDEST_LAST_CALL,
  };
}

async function findPrivilege(): Promise<Pick<HostSupport, 'unshare' | 'rootless'>> {
  const asRoot = [requireTool('unshare'), '--mount'];
  if (process.geteuid?.() === 0 && (await runTool([...asRoot, 'true'])).ok) {
    return { unshare: asRoot, rootless: false };
  }
  const asUser = [...asRoot, '--user', '--map-root-user'];
  const { ok, output } = await runTool([...asUser, 'true']);
  if (ok) return { unshare: asUser, rootless: true };
  throw new InputError(
    `a real container needs root or a user namespace, and this host gives neither (${output}): use sudo, or have unprivileged user namespaces turned on`,
  );
}

/** runsc, for one, takes a config with a filter or a profile and applies neither. */
function whyNoSeccomp(runtime: string, version: string): string | undefined {
  if (statusField(process.pid, 'Seccomp') === undefined) return 'this kernel lacks it';
  if (/^libseccomp: *\d|\+SECCOMP/m.test(version)) return undefined;
  return `"${basename(runtime)} --version" does not list it`;
}

function whyNoAppArmor(runtime: string, rootless: boolean): string | undefined {
  if (!readKernelFile('/sys/module/apparmor/parameters/enabled').startsWith('Y')) {
    return 'this kernel does not have it enabled';
  }
  if (rootless) return 'only root can load a profile';
  if (basename(realpathSync(runtime)) === 'runsc') return 'runsc applies no profile';
  return findTool(APPARMOR_PARSER) ? undefined : 'its parser is missing (apt-get install apparmor)';
}

/** A process's own folder, or a link to it, is another place for each reader. */
function kernelFile(path: string): ReturnType<PathSetting['kernelFile']> {
  try {
    if (/^\/proc\/\d/.test(path) || realpathSync(path) !== path) return 'other';
    return statSync(path).isDirectory() ? 'directory' : 'file';
  } catch {
    return 'other';
  }
}
