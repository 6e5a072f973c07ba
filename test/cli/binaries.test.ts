/** The built binaries, run as processes. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BINARIES, commandFiles } from '../../scripts/build/commands.js';
import { flagsOf } from '../../src/cli/binary.js';
import { commandHelp, summaryOf } from '../../src/cli/help.js';
import { binaryPath, PROJECT_ROOT, tempDir } from '../support/cli.js';

describe.each(BINARIES)('%s', (binary) => {
  const files = commandFiles(binary);

  test('lists every command in its help', () => {
    const { status, stdout } = spawnSync(process.execPath, [binaryPath(binary), '--help'], {
      encoding: 'utf8',
    });
    expect(status).toBe(0);
    for (const [name] of files) expect(stdout).toMatch(new RegExp(`^  ${name} +[A-Z]`, 'm'));
  });

  test.each(files)('%s has an example in its help', async (name, path) => {
    const [, examples] = commandHelp(binary, name, (await import(path)).default).split(
      '\nEXAMPLES\n',
    );
    expect(examples).toMatch(new RegExp(`${binary} (\\S+ )*${name}\\b`));
  });

  test("bundles neither ajv's compiler nor the packages that load on demand", () => {
    const bundle = fs.readFileSync(`${PROJECT_ROOT}/dist/bundles/${binary}.js`, 'utf8');
    expect(
      bundle.match(
        /node_modules\/(ajv\/dist\/compile|execa|linkedom|@observablehq|memfs)\/[^"]*/,
      )?.[0],
    ).toBeUndefined();
  });
});

test('a closed pipe ends nothing with an error', async () => {
  const child = spawn(process.execPath, [binaryPath('vkrun'), '--help']);
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: [] });
});

test('the code cache is made, and one that is damaged or cannot be written changes nothing', () => {
  const copy = tempDir();
  for (const path of ['bin', 'dist/launch.cjs', 'dist/bundles']) {
    fs.cpSync(`${PROJECT_ROOT}/${path}`, `${copy}/${path}`, { recursive: true });
  }
  const run = () => {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [`${copy}/bin/vkscale`, 'completion', 'bash'],
      { encoding: 'utf8' },
    );
    return { status, stdout, stderr };
  };
  const cold = run();
  expect(cold).toMatchObject({ status: 0, stderr: '' });
  const cache = `${copy}/dist/cache/${fs.readdirSync(`${copy}/dist/cache`).find((name) => name.startsWith('vkscale'))}`;
  const made = fs.statSync(cache);
  expect(run()).toEqual(cold);
  expect(fs.statSync(cache).ino).toBe(made.ino);

  fs.truncateSync(cache, 1000);
  expect(run()).toEqual(cold);
  expect(fs.statSync(cache).size).toBeGreaterThan(1000);

  fs.rmSync(`${copy}/dist/cache`, { recursive: true });
  fs.writeFileSync(`${copy}/dist/cache`, 'not a folder');
  expect(run()).toEqual(cold);
});

test.each(BINARIES)('%s words every summary alike: a capital, and no full stop', async (binary) => {
  for (const [, path] of commandFiles(binary)) {
    const command = (await import(path)).default;
    const parts = [command, ...Object.values({ ...command.args, ...flagsOf(command, binary) })];
    const summaries = parts.filter(({ hidden }) => !hidden).map(summaryOf);
    expect(summaries.filter((summary) => !/^[A-Z].*[^.]$/.test(summary))).toEqual([]);
  }
});
