import { Args, BaseCommand, Flags } from '../../cli/command.js';
import { parseDuration } from '../../input/quantity.js';
import { checkWritable } from '../../output/atomic-file.js';
import { safeLine } from '../../output/terminal.js';
import { judgeRecording } from '../../runtime/record/outcome.js';
import { recordTrace } from '../../runtime/record/record.js';
import { containerToTrace } from '../../runtime/record/subject.js';

export default class Trace extends BaseCommand {
  static override summary = 'Record the syscalls of a real command or container';
  static override description =
    "Needs strace, and runc for a container. Records from the workload's own execve until it exits, the duration is over, the probe has ended, or Ctrl-C. Exits 1 if the workload or the probe failed; the trace is still written.";

  static override args = {
    command: Args.string({
      description: 'After --: a command of the host, or the one to run in the container',
      multiple: true,
    }),
  };

  static override flags = {
    output: Flags.string({
      char: 'o',
      summary: 'Write the trace here',
      helpValue: 'FILE',
      required: true,
    }),
    bundle: Flags.string({
      summary: 'An OCI bundle',
      helpValue: 'DIR',
      exclusive: ['image', 'config'],
    }),
    image: Flags.string({
      summary: 'An image archive or folder, or a .json file that describes one',
      helpValue: 'ARCHIVE',
      exclusive: ['config'],
    }),
    config: Flags.string({ summary: 'A ctr.yaml, run without its vKI', helpValue: 'FILE' }),
    duration: Flags.string({ summary: 'Stop after this long, as in 30s', helpValue: 'TIME' }),
    probe: Flags.string({
      summary: "A shell command that exercises the workload, from the workload's network",
      helpValue: 'COMMAND',
    }),
    runtime: Flags.string({ summary: 'The OCI runtime, instead of runc', helpValue: 'PATH' }),
  };

  static override examples = [
    { description: 'A command', command: 'vkimg trace -o pwgen.strace -- pwgen 16 1' },
    {
      description: 'An image, while it serves a page',
      command: "vkimg trace -o web.strace --image nginx.tar --probe 'curl -fsS http://127.0.0.1/'",
    },
    {
      description: 'A bundle, for ten seconds',
      command: 'vkimg trace -o db.strace --bundle db --duration 10s',
    },
  ];

  async run(): Promise<number> {
    const { argv, flags } = await this.parse(Trace);
    checkWritable(flags.output, [flags.image, flags.config]);
    const { output, probe, duration, runtime } = flags;
    const command = argv.map(String);
    const inContainer = (flags.bundle ?? flags.image ?? flags.config) !== undefined;
    if (!inContainer && command.length === 0) {
      this.usageError('give what to trace: -- COMMAND, --bundle, --image or --config');
    }
    if (!inContainer && runtime) this.usageError('--runtime needs --bundle, --image or --config');
    if (this.json && output === '-') this.usageError('--json needs -o to name a file');
    // A bare number is seconds, as for sleep and timeout.
    const durationMs =
      duration === undefined ? undefined : parseDuration(duration.replace(/^[\d.]+$/, '$&s')) / 1e6;

    const subject = inContainer
      ? { container: await containerToTrace(flags, command), runtime }
      : { command };
    const recording = await recordTrace(subject, {
      ...{ output, probe, durationMs, quietStdout: this.json },
      warn: (warnings) => this.printWarnings(warnings),
    });
    const { summary, warnings, status } = judgeRecording(recording, probe !== undefined);
    this.printWarnings(warnings);
    if (this.json) this.printResult(recording, () => summary);
    else this.note(safeLine(summary));
    return status;
  }
}
