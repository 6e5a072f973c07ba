/** The whole of a small run, from starting the process to its exit, against starting Node alone. */
import { program, report, timeCases } from './support/harness.js';

const { node, run } = await timeCases(
  {
    node: program(process.execPath, '-e', '0'),
    run: program(process.execPath, 'bin/vkrun', 'run', '--config', 'examples/ctr.yaml'),
  },
  41,
);

report('start-up, against node -e 0', [
  { name: 'vkrun run --config examples/ctr.yaml', measured: run, baseline: node, target: 2.5 },
]);
