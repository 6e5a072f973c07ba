/** `minimize` and `check` on two million lines of nginx under load, against a bare scan by mawk. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { program, report, timeCases } from './support/harness.js';

const MEMORY_LIMIT_MB = 200;
const PRINT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

const folder = mkdtempSync(join(tmpdir(), 'vkernel-bench-'));
const [trace, policy] = [join(folder, 'load.strace'), join(folder, 'load.vki.yaml')];

try {
  const sample = gunzipSync(readFileSync('test/fixtures/traces/nginx-under-load.strace.gz'));
  writeFileSync(trace, Buffer.concat(Array<Buffer>(100).fill(sample)));
  const { mawk, minimize, check, everything } = await timeCases(
    {
      mawk: program('mawk', '-F[ (]+', '{s[$2]}END{for(k in s)print k}', trace),
      minimize: program(process.execPath, 'bin/vkimg', 'minimize', trace, '-o', policy),
      check: program(process.execPath, 'bin/vkimg', 'check', policy, trace),
      everything: program(process.execPath, 'bin/vkimg', 'minimize', trace, '--args', '--files'),
    },
    5,
  );
  const memory = { baseline: MEMORY_LIMIT_MB, unit: 'MB', target: 1 };
  report('2 million lines of strace', [
    { name: 'minimize, against mawk', measured: minimize, baseline: mawk, target: 2 },
    { name: 'minimize --args --files, against mawk', measured: everything, baseline: mawk },
    { name: 'check, against minimize', measured: check, baseline: minimize, target: 2 },
    { name: 'peak memory of minimize', measured: peakMegabytes(1), ...memory },
    { name: 'the same at ten times the size', measured: peakMegabytes(10), ...memory },
  ]);
} finally {
  rmSync(folder, { recursive: true });
}

/** The copies come through a pipe, as one trace. */
function peakMegabytes(copies: number): number {
  const pipeline = `cat${' "$1"'.repeat(copies)} | "$0" --import "$2" bin/vkimg minimize - -o "$3"`;
  const { status, stdout, stderr } = spawnSync('sh', [
    '-c',
    pipeline,
    process.execPath,
    trace,
    PRINT_PEAK,
    policy,
  ]);
  if (status !== 0) throw new Error(`minimize failed: ${stderr}`);
  return Number(stdout) / 1024;
}
