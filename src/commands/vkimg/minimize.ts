import { Args, BaseCommand, Flags } from '../../cli/command.js';
import { traceFlags, traceOptions } from '../../cli/trace-flags.js';
import { checkWritable } from '../../output/atomic-file.js';
import { minimize } from '../../tools/imgmin/minimize/minimize.js';

export default class Minimize extends BaseCommand {
  static override summary = 'Turn traces into the least policy under which they still run';
  static override description =
    'Reads strace, sysdig and audit output, plain or gzip, and writes a vKI in which each syscall, capability and file has a comment naming the line that first needed it. A capability that the trace cannot settle is kept and marked unproven.';

  static override args = {
    traces: Args.string({
      description: 'Trace files; - is standard input',
      required: true,
      multiple: true,
    }),
  };

  static override flags = {
    output: Flags.string({ char: 'o', summary: 'Write the vKI here', helpValue: 'FILE' }),
    args: Flags.boolean({
      summary: 'Allow socket, clone, ioctl, prctl and mmap only as traced',
    }),
    files: Flags.boolean({ summary: 'Allow only the files traced' }),
    seccomp: Flags.string({
      summary: 'Unite the result with a seccomp profile',
      helpValue: 'FILE',
    }),
    apparmor: Flags.string({ summary: 'Unite it with an AppArmor profile', helpValue: 'FILE' }),
    base: Flags.string({
      summary: 'Unite it with a vKI, whose other settings it keeps',
      helpValue: 'VKI',
    }),
    ...traceFlags,
  };

  static override examples = [
    {
      description: 'The syscalls and capabilities that nginx needs',
      command: 'vkimg minimize examples/traces/nginx.strace',
    },
    {
      description: 'Arguments and files as well, settled against the image',
      command: 'vkimg minimize web.strace --args --files --rootfs web.tar -o web.vki.yaml',
    },
    {
      description: 'Extend a policy by another run',
      command: 'vkimg minimize reload.strace --base web.vki.yaml -o web.vki.yaml',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Minimize);
    const { base, seccomp, apparmor, files } = flags;
    checkWritable(flags.output, [...args.traces, seccomp, apparmor]);
    const options = { base, seccomp, apparmor, files, args: flags.args };
    const result = await minimize(args.traces, { ...options, ...(await traceOptions(flags)) });
    this.printWarnings(result.warnings);
    this.printResult(result.config, () => result.yaml, flags.output);
  }
}
