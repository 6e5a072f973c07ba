import { Args, BaseCommand } from '../../cli/command.js';
import { traceFlags } from '../../cli/trace-flags.js';
import { formatTable } from '../../output/table.js';
import { safeLine } from '../../output/terminal.js';
import { explainCall, type Explanation, type LayerVerdict } from '../../runtime/explain.js';
import { openSetting } from '../../tools/imgmin/setting.js';
import { loadPolicy } from '../../vki/config/load.js';

const COLOURS = {
  allow: 'green',
  log: 'cyan',
  deny: 'red',
  kill: 'red',
  depends: 'yellow',
} as const;

export default class Explain extends BaseCommand {
  static override summary = 'Show what each layer of a policy makes of one call';
  static override description =
    'Gives the verdict of the syscall, network, mount, file and capability rules that the call reaches, each with its file and line, and the change to a vKI that would allow the call.';

  static override args = {
    policy: Args.string({
      description: 'A vKI, a seccomp profile or an AppArmor profile',
      required: true,
    }),
    call: Args.string({
      description: "A syscall's name or number, or a line of strace",
      required: true,
    }),
  };

  static override flags = { rootfs: traceFlags.rootfs, user: traceFlags.user, cwd: traceFlags.cwd };

  static override examples = [
    { description: 'By name', command: 'vkimg explain docker-default.json unshare' },
    {
      description: 'With its arguments',
      command: `vkimg explain web.vki.yaml 'openat(AT_FDCWD, "/etc/shadow", O_RDONLY)'`,
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Explain);
    const { policy, warnings } = loadPolicy(args.policy);
    const setting = await openSetting({ ...flags, arch: policy.arch });
    const explanation = explainCall(policy, args.call, setting);
    this.printWarnings(warnings);
    this.printResult(explanation, (result) => this.render(result));
  }

  private render(explanation: Explanation): string {
    const cell = ({
      verdict,
      errno,
    }: Pick<LayerVerdict, 'verdict' | 'errno'>): {
      text: string;
      paint: (text: string) => string;
    } => ({
      text: errno ? `${verdict} ${errno}` : verdict,
      paint: this.palette[COLOURS[verdict]],
    });
    const { call, layers } = explanation;
    const overall = cell(explanation);
    const rows = layers.map((each) => [each.layer, cell(each), each.rule, each.reason]);
    const fixes = layers.flatMap(({ fix }) => (fix ? [`  ${safeLine(fix)}`] : []));
    return [
      `${safeLine(call)}: ${overall.paint(overall.text)}`,
      formatTable(['LAYER', 'VERDICT', 'RULE', 'WHY'], rows, this.palette),
      ...(fixes.length > 0 ? [['To allow it:', ...fixes].join('\n')] : []),
    ].join('\n\n');
  }
}
