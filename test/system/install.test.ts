/** Installs the package in an empty folder, both ways that a stranger would, and uses it there. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { jsonLines, PROJECT_ROOT, tempDir } from '../support/cli.js';

const INSTALL_TIMEOUT = 300_000;

const CONSUMER = `import { InputError, openImage, type Image } from 'vkernel';

const image: Image = await openImage('root.tar');
// @ts-expect-error A mode is a number, so this fails to compile only if the types are there.
const mode: string = image.root.mode;
const error: unknown = await openImage('missing').catch((thrown: unknown) => thrown);
console.log(JSON.stringify([[...image.root.children().keys()], typeof mode, error instanceof InputError]));
`;

/** Without the settings that an enclosing `npm run` exports, which name this project's folder. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
  ),
);
const run = (cwd: string, file: string, ...args: string[]) =>
  execFileSync(file, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

// Packing rebuilds dist/, which other tests are running from, so it happens in a copy.
const source = tempDir();
beforeAll(() => {
  const files = run(
    PROJECT_ROOT,
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ).split('\0');
  for (const file of files.filter((name) => name && existsSync(`${PROJECT_ROOT}/${name}`))) {
    cpSync(`${PROJECT_ROOT}/${file}`, `${source}/${file}`);
  }
  run(source, 'git', 'init', '-q');
  run(source, 'git', 'add', '-A');
  run(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '-qm',
    'Test',
  );
});

function pack() {
  symlinkSync(`${PROJECT_ROOT}/node_modules`, `${source}/node_modules`);
  return `${source}/${run(source, 'npm', 'pack', '--silent').trim()}`;
}

describe.each([
  ['npm pack', pack],
  ['a git URL', () => `git+file://${source}`],
])('installed from %s', (_, specifier) => {
  const cwd = tempDir({
    'package.json': '{ "type": "module", "private": true }',
    'trace.txt': 'getpid() = 7\n',
    'consumer.ts': CONSUMER,
  });
  const installed = `${cwd}/node_modules/vkernel`;
  const binary = (name: string, ...args: string[]) =>
    run(cwd, `node_modules/.bin/${name}`, ...args);

  beforeAll(() => {
    run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier());
  }, INSTALL_TIMEOUT);

  test('vkrun runs the example', () => {
    const events = jsonLines(
      binary('vkrun', 'run', '--config', `${installed}/examples/ctr.yaml`, '--json'),
    );
    expect(events.map(({ by }) => by)).toEqual(
      expect.arrayContaining(['syscall', 'capability', 'file']),
    );
    expect(events.at(-1)).toMatchObject({ event: 'exit', status: 0 });
  });

  test('vkimg minimizes a trace', () => {
    expect(JSON.parse(binary('vkimg', 'minimize', 'trace.txt', '--json')).syscalls.allow).toContain(
      'getpid',
    );
  });

  test('vkscale simulates and draws a plot', () => {
    binary('vkscale', 'locks', '--cores', '1-4', '--svg', 'plot.svg');
    expect(readFileSync(`${cwd}/plot.svg`, 'utf8')).toContain('<svg');
  });

  test('a TypeScript program imports the library with its types', () => {
    const tools = `${PROJECT_ROOT}/node_modules`;
    run(cwd, 'tar', '-cf', 'root.tar', 'trace.txt');
    const options = [
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--typeRoots',
      `${tools}/@types`,
      '--types',
      'node',
    ];
    run(cwd, `${tools}/.bin/tsc`, ...options, 'consumer.ts');
    expect(JSON.parse(run(cwd, process.execPath, 'consumer.js'))).toEqual([
      ['trace.txt'],
      'number',
      true,
    ]);
  });

  test('an editor finds the schemas', () => {
    expect(
      run(cwd, process.execPath, '-p', 'require("vkernel/schemas/vki.schema.json").title'),
    ).toBe('vKI\n');
  });
});
