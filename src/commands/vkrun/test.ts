import { Args, BaseCommand, Flags } from '../../cli/command.js';
import { checkWritable } from '../../output/atomic-file.js';
import { PLAIN } from '../../output/colour.js';
import { formatJunit } from '../../runtime/scenario/reporters/junit.js';
import { formatPretty } from '../../runtime/scenario/reporters/pretty.js';
import { formatTap } from '../../runtime/scenario/reporters/tap.js';
import { testScenarios } from '../../runtime/scenario/suite.js';

const REPORTERS = { pretty: formatPretty, tap: formatTap, junit: formatJunit };

export default class Test extends BaseCommand {
  static override summary = 'Run scenarios: scripted tests of containers and their policies';
  static override description =
    'Each scenario gets a fresh emulated host. Exits 1 if one fails, and 2 if none is found. The rules that no step exercised are listed.';

  static override args = {
    paths: Args.string({
      description: 'Scenario files, or folders to search; the working directory when omitted',
      multiple: true,
    }),
  };

  static override flags = {
    reporter: Flags.option({
      summary: 'The format of the report; pretty when omitted',
      options: ['pretty', 'tap', 'junit'] as const,
      exclusive: ['json'],
    })(),
    filter: Flags.string({
      summary: 'Run only the scenarios with this in their name',
      helpValue: 'TEXT',
    }),
    output: Flags.string({ char: 'o', summary: 'Write the report here', helpValue: 'FILE' }),
  };

  static override examples = [
    {
      description: 'Run known attack paths on a stock container and under a vKI',
      command: 'vkrun test examples/security',
    },
    {
      description: 'Write a report for a CI system',
      command: 'vkrun test examples/scenarios --reporter junit -o report.xml',
    },
  ];

  async run(): Promise<number> {
    const { args, flags } = await this.parse(Test);
    checkWritable(flags.output, args.paths);
    const report = await testScenarios(args.paths?.length ? args.paths : '.', flags);
    const { warnings, ...result } = report;
    const format = REPORTERS[flags.reporter ?? 'pretty'];
    this.printWarnings(warnings);
    this.printResult(
      result,
      () => format(report, flags.output ? PLAIN : this.palette),
      flags.output,
    );
    return report.ok ? 0 : 1;
  }
}
