import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { Args, BaseCommand, Flags } from '../../src/cli/command.js';
import { main } from '../../src/cli/main.js';
import { InputError } from '../../src/input/errors.js';
import * as stdio from '../../src/output/stdio.js';
import { tempDir } from '../support/cli.js';

class Echo extends BaseCommand {
  static override summary = 'Repeat the words';
  static override args = { words: Args.string({ multiple: true, required: true }) };
  static override flags = {
    tag: Flags.string({ multiple: true }),
    format: Flags.string({ options: ['seccomp', 'apparmor'] }),
    status: Flags.integer(),
  };

  async run() {
    const { args, flags, argv } = await this.parse(Echo);
    if (args.words[0] === 'bad') throw new InputError('why\x1b', { file: 'f', line: 2 });
    if (args.words[0] === 'bug') throw new TypeError('oops');
    this.printResult({ argv, tag: flags.tag, root: this.globals.root }, () => args.words.join(' '));
    return flags.status;
  }
}

async function run(line: string) {
  const streams = { stdout: '', stderr: '' };
  vi.spyOn(stdio, 'isTerminal').mockReturnValue(false);
  vi.spyOn(stdio, 'writeStdout').mockImplementation((text) => void (streams.stdout += text));
  vi.spyOn(stdio, 'writeStderr').mockImplementation((text) => void (streams.stderr += text));
  vi.stubEnv('NO_COLOR', '1');
  const commands = { echo: async () => ({ default: Echo }) };
  const status = await main(
    { name: 'vkrun', version: '9', commands },
    line.split(' ').filter(Boolean),
  );
  return { status, ...streams };
}

test('prints the result and passes the status on', async () => {
  expect(await run('echo a b --status 1')).toEqual({ status: 1, stdout: 'a b\n', stderr: '' });
});

test('takes global flags before the command, even a value that names one', async () => {
  expect(JSON.parse((await run('--root echo --debug echo a --json')).stdout).root).toBe('echo');
  expect(JSON.parse((await run('--root=/r echo a --json')).stdout).root).toBe('/r');
});

test('a repeatable flag takes one value, and words after -- stay as they are', async () => {
  const { stdout } = await run('echo --json --tag t a -- b --help a');
  expect(JSON.parse(stdout)).toEqual({ tag: ['t'], argv: ['a', 'b', '--help', 'a'] });
});

test.each([
  ['ehco', 'unknown command "ehco"; did you mean "echo"?'],
  ['constructor', 'unknown command "constructor"'],
  ['--verison', 'unknown flag "--verison"; did you mean "--version"?'],
  ['echo a --fromat=x', 'unknown flag "--fromat"; did you mean "--format"?'],
  ['echo a --format secomp', 'unknown --format value "secomp"; did you mean "seccomp"?'],
  ['echo a --status x', '--status: Expected an integer'],
  ['echo a --status', 'flag --status expects a value'],
  ['echo', 'missing argument WORDS (see "vkrun echo --help")'],
  ['echo bad --json', 'vkrun: error: f:2: why\\x1b'],
])('"%s" is one line on standard error and status 2', async (line, message) => {
  const { status, stdout, stderr } = await run(line);
  expect(stderr).toContain(message);
  expect({ status, stdout, lines: stderr.split('\n').length }).toEqual({
    status: 2,
    stdout: '',
    lines: 2,
  });
});

test('a fault of the program has a status of its own, and a stack trace only under --debug', async () => {
  expect(await run('echo bug')).toMatchObject({
    status: 70,
    stderr: expect.not.stringContaining('main.test'),
  });
  expect((await run('--debug echo bug')).stderr).toContain('main.test');
});

test('errors also go to the --log file, bad usage too', async () => {
  const log = `${tempDir()}/log`;
  await run(`--log ${log} --log-format json echo bad`);
  await run(`--log ${log} --log-format json echo`);
  const entries = readFileSync(log, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(entries).toMatchObject([
    { level: 'error', msg: 'f:2: why\x1b' },
    { msg: expect.stringContaining('missing argument') },
  ]);
});

test('help is a result when asked for, and bad usage when no command is given', async () => {
  expect(await run('--help')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Repeat the words'),
  });
  expect(await run('')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('COMMANDS'),
  });
  expect(await run('help echo')).toEqual(await run('echo -h'));
  expect((await run('-v')).stdout).toBe('vkrun version 9\n');
});
