import { CAPABILITIES, parseCapability } from '../../abi/capabilities.js';
import { Args, BaseCommand, Flags } from '../../cli/command.js';
import {
  SUPPORT_LEVELS,
  syscallSupport,
  type SyscallSupport,
} from '../../hostkernel/syscalls/support.js';
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { formatTable } from '../../output/table.js';

export default class Syscalls extends BaseCommand {
  static override summary = 'List the syscalls, and how far the emulator models each';
  static override description =
    'Policies apply to every call, whatever its support. A call that is not modelled is reported as unmodelled, never as a success.';
  static override args = {
    name: Args.string({ description: 'Only these calls, by name or number', multiple: true }),
  };
  static override flags = {
    support: Flags.string({
      summary: 'Only the calls with this level of support',
      options: Object.keys(SUPPORT_LEVELS),
    }),
    capability: Flags.string({
      summary: 'Only the calls that can ask for this capability',
      helpValue: 'CAP',
    }),
  };
  static override examples = [
    { description: 'See what is left out of two calls', command: 'vkrun syscalls mount clone3' },
    { description: 'List what is not modelled', command: 'vkrun syscalls --support none' },
    {
      description: 'Find the calls that a capability unlocks',
      command: 'vkrun syscalls --capability sys_admin',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Syscalls);
    const all = syscallSupport();
    const named = args.name?.length ? args.name.map((word) => find(all, word)) : all;
    const capability =
      flags.capability === undefined ? undefined : parseCapability(flags.capability);
    if (flags.capability !== undefined && !capability) {
      throw new InputError(unknownWord('capability', flags.capability, CAPABILITIES));
    }
    const chosen = named
      .filter(({ support }) => support === (flags.support ?? support))
      .filter(({ capabilities }) => !capability || capabilities.includes(capability));
    this.printResult(chosen, (rows) =>
      formatTable(
        ['NR', 'NAME', 'FAMILY', 'SUPPORT', 'CAVEAT'],
        rows.map((row) => [row.number, row.name, row.family, row.support, row.caveat ?? '']),
        this.palette,
      ),
    );
  }
}

function find(all: readonly SyscallSupport[], word: string): SyscallSupport {
  const found = all.find(({ name, number }) => [name, String(number)].includes(word.toLowerCase()));
  if (found) return found;
  const names = all.map(({ name }) => name);
  throw new InputError(unknownWord('syscall', word, names));
}
