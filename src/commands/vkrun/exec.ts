import { isatty } from 'node:tty';
import { Args, Flags } from '../../cli/command.js';
import { execFlags, execOptions } from '../../cli/exec-flags.js';
import { idArg, StateCommand } from '../../cli/state-command.js';
import { displayName, readText } from '../../input/text.js';
import { loadScript } from '../../runtime/script/load.js';

export default class Exec extends StateCommand {
  static override summary = 'Make calls from a new process in a container';
  static override description =
    'Each CALL is a line of a script. With none, the script is read from --script or standard input. It prints and exits as "vkrun run" does.';

  static override args = {
    id: idArg,
    call: Args.string({ description: "A call in strace's syntax", multiple: true }),
  };

  static override flags = {
    script: Flags.string({ char: 's', helpValue: 'FILE', summary: 'A file of calls' }),
    ...execFlags,
  };

  static override examples = [
    { description: 'Try a call', command: `vkrun exec app 'open("/etc/shadow", O_RDONLY)'` },
    { description: 'As another user', command: `vkrun exec app --user 1000 'getuid() = 1000'` },
  ];

  async run(): Promise<number> {
    const { args, flags } = await this.parse(Exec);
    const calls = (args.call ?? []).filter((call) => call !== '-');
    if (calls.length > 0 && flags.script !== undefined) {
      this.usageError('give calls or --script, not both');
    }
    const path = flags.script ?? '-';
    if (calls.length === 0 && path === '-' && isatty(0)) {
      this.usageError(`give a call, such as 'getpid()', or a script`);
    }
    if (/^[\w./-]+$/.test(calls[0] ?? '')) {
      this.usageError(
        `the emulator runs no machine code, so exec takes calls such as 'getpid()', not a program`,
      );
    }
    const file = calls.length > 0 ? '<arguments>' : displayName(path);
    const lines = loadScript(calls.length > 0 ? calls.join('\n') : readText(path), { file });
    if (lines.length === 0) this.usageError(`${file} has no call in it`);

    const host = await this.lastingHost();
    const { events, warnings, status } = await host.exec(args.id, lines, execOptions(flags));
    events.forEach(this.printEvent);
    this.printWarnings(warnings);
    return status;
  }
}
