import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { PROJECT_ROOT, tempDir, vkrun } from '../../support/cli.js';

const FAILING = `name: "bad\\e[2J # SKIP\\nok 9 </testcase>&"
containers:
  web: ctr.yaml
steps:
  - run: |
      getpid() = 1
      open("/secret", O_RDONLY)
    expect:
      verdict: allow
      log: { contains: "\\n  ...\\nok 8\\e]0;\\u009b" }
`;
const cwd = tempDir({
  'ctr.yaml': 'files: { /secret: }\nvki: web.vki.yaml',
  'web.vki.yaml': 'files: { rules: [{ path: /secret, deny: r }, { path: /other, deny: r }] }',
  'bad.yaml': FAILING,
  'good.json':
    '{"containers": {"a": {"config": "ctr.yaml", "stock": true}}, "steps": [{"run": "open(\\"/secret\\", 0) = 3"}]}',
});

test('the examples pass', async () => {
  const { status, stdout } = await vkrun(
    ['test', 'examples/security', 'examples/scenarios', '--json'],
    { cwd: PROJECT_ROOT },
  );
  expect([status, JSON.parse(stdout).failed]).toEqual([0, 0]);
});

test('a folder is searched, and a failure is shown at its line', async () => {
  const { status, stdout } = await vkrun(['test'], { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /bad.yaml:9: verdict of open\("\/secret", O_RDONLY\)\n +expected +allow\n +actual +deny/,
  );
  expect(stdout).toContain('denied by a file rule at web.vki.yaml:1');
  expect(stdout).toContain('web.vki.yaml:1: file: deny r /other');
  expect(stdout).toContain('1 passed, 1 failed');
  expect(stdout).not.toMatch(/[^\P{Cc}\n]/u);
});

test('TAP has one line a scenario, whatever their text', async () => {
  const { stdout } = await vkrun(['test', '--reporter', 'tap'], { cwd });
  expect(stdout.match(/^ *(not )?ok \d+/gm)).toEqual(['not ok 1', 'ok 2']);
  expect(stdout).not.toMatch(/[^\\]# SKIP|[^\P{Cc}\n]/u);
  const block = /^ {2}---\n([^]*?)^ {2}\.\.\.$/m.exec(stdout)![1]!;
  expect(parse(block).failures).toMatchObject([
    { at: 'bad.yaml:9', actual: 'deny' },
    { at: 'bad.yaml:10' },
  ]);
});

test('JUnit has one element a scenario, whatever their text', async () => {
  const { stdout } = await vkrun(['test', '--reporter', 'junit'], { cwd });
  const cases = new DOMParser().parseFromString(stdout, 'text/xml').querySelectorAll('testcase');
  expect([...cases].map((each) => each.children.length)).toEqual([1, 0]);
  expect(stdout).toContain('<testsuites name="vkrun test" tests="2" failures="1"');
  expect(stdout).not.toMatch(/&(?!\w+;|#39;)|[^\P{Cc}\n]/u);
});

test.each([
  [{ 'a.vki.yaml': 'version: 1' }, [], 'no scenario found'],
  [{ 'a.yaml': 'steps: [run: getuid() = 0]' }, ['--filter', 'zzz'], 'no scenario found'],
  [{ 'a.yaml': 'steps: [run: getuid() = 0]', 'b.yaml': 'steps: [' }, [], 'b.yaml:1'],
  [{}, ['absent'], 'absent'],
])('exit 2 for %j %j', async (files, args, message) => {
  const { status, stdout, stderr } = await vkrun(['test', ...args], { cwd: tempDir(files) });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
});
