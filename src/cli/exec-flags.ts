/** runc's flags for the process of an `exec`. */
import { type Capability, parseCapability, unknownCapability } from '../abi/capabilities.js';
import { InputError } from '../input/errors.js';
import { quote } from '../input/suggest.js';
import type { ExecOptions } from '../runtime/lifecycle/processes.js';
import { Flags } from './command.js';

/** Each takes one value, so that it leaves the calls after it alone. */
const REPEATED = { multiple: true, multipleNonGreedy: true } as const;

export const execFlags = {
  user: Flags.string({ char: 'u', helpValue: 'UID[:GID]', summary: 'Run as this user' }),
  cwd: Flags.string({ helpValue: 'DIR', summary: 'Start in this directory of the container' }),
  'additional-gids': Flags.string({
    char: 'g',
    helpValue: 'GID',
    summary: 'Add a supplementary group',
    ...REPEATED,
  }),
  cap: Flags.string({
    char: 'c',
    helpValue: 'NAME',
    summary: "Add a capability; the vKI's ceiling still holds",
    ...REPEATED,
  }),
  'no-new-privs': Flags.boolean({ summary: 'Keep execve from granting privileges' }),
  // A script has no environment and no terminal, so these change nothing.
  env: Flags.string({ char: 'e', hidden: true, ...REPEATED }),
  tty: Flags.boolean({ char: 't', hidden: true }),
};

interface ExecFlags {
  readonly user?: string;
  readonly cwd?: string;
  readonly 'additional-gids'?: string[];
  readonly cap?: string[];
  readonly 'no-new-privs'?: boolean;
}

export function execOptions({ user, cwd, cap, ...flags }: ExecFlags): ExecOptions {
  if (cwd !== undefined && !cwd.startsWith('/')) {
    throw new InputError(`--cwd must be an absolute path, not ${quote(cwd)}`);
  }
  const [uid, gid] = user?.split(/:(.*)/s, 2).map((id) => parseId('--user', id)) ?? [];
  const groups = flags['additional-gids']?.map((id) => parseId('--additional-gids', id));
  return {
    user: { uid, gid, groups },
    cwd,
    capabilities: cap?.map(readCapability),
    noNewPrivileges: flags['no-new-privs'],
  };
}

function parseId(flag: string, text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 32 - 1) return Number(text);
  throw new InputError(`${flag} takes numeric ids, not ${quote(text)}`);
}

function readCapability(name: string): Capability {
  const capability = parseCapability(name);
  if (!capability) throw new InputError(unknownCapability(name));
  return capability;
}
