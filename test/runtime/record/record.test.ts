import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { WorkloadLines } from '../../../src/runtime/record/cut.js';
import { containerToTrace } from '../../../src/runtime/record/subject.js';
import { requireTool } from '../../../src/runtime/runc/tools.js';
import { tempDir, vkimg, vkrun } from '../../support/cli.js';
import { ociLayout, tarOf } from '../../support/tar.js';

describe("the workload's part of a log", () => {
  const cut = (...log: string[]) => {
    const lines = new WorkloadLines(join(tempDir({ log: `${log.join('\n')}\n` }), 'log'), 7);
    return {
      lines: String(Buffer.concat([...lines]))
        .trimEnd()
        .split('\n'),
      calls: lines.calls,
    };
  };

  it("starts at its execve, without the runtime's threads, whose pids may come again", () => {
    expect(
      cut(
        '7 capset(0, 0) = 0',
        '9 execve("/hook", [], 0) = 0',
        '7 execve("/app", [], 0 <unfinished ...>',
        '8 <... futex resumed>) = ?',
        '7 <... execve resumed>) = 0',
        '8 +++ exited with 0 +++',
        '7 fork() = 8',
        '8 exit(0) = ?',
      ),
    ).toEqual({
      lines: ['7 execve("/app", [], 0) = 0', '7 fork() = 8', '8 exit(0) = ?'],
      calls: 3,
    });
  });

  it('is an error if the execve failed', () => {
    expect(() => cut('7 execve("/app", [], 0) = -1 ENOENT (No such file)')).toThrow(
      'did not start: ENOENT',
    );
  });
});

describe("an image's description", () => {
  const layers = [tarOf({ 'bin/app': '', 'bin/sh': '', 'etc/passwd': 'web:x:33:34::/:\n' })];
  const config = { Entrypoint: ['app'], Cmd: ['serve'], Env: ['A=1', 'B=2'] };
  const archive = tarOf(ociLayout({ layers, config }));
  const described = (description: object, ...command: string[]) => {
    const text = JSON.stringify({ name: 'library/app', ...description }, null, 1);
    const image = join(tempDir({ 'app.json': text, 'app.tar': archive }), 'app.json');
    return containerToTrace({ image }, command);
  };

  it('lays its options over the image, as docker run does', async () => {
    const options = `-dit --rm -e 'A=a b' -uweb -w /srv --cap-drop all --cap-add=kill -p 80:80`;
    const { config, warnings } = await described({ tag: 'latest', options, args: 'x\\ y "$z"""' });
    expect(config.process).toMatchObject({
      ...{ args: ['app', 'x y', '$z'], cwd: '/srv', user: { uid: 33, gid: 34 } },
      env: [expect.stringMatching(/^PATH=/), 'A=a b', 'B=2'],
      capabilities: { bounding: ['CAP_KILL'] },
    });
    expect(warnings[0]?.message).toContain('no port is published');
  });

  it.each([
    [{}, [], ['app', 'serve']],
    [{ args: ['a'] }, ['b'], ['app', 'b']],
    [{ options: ['--entrypoint', 'sh'] }, [], ['sh']],
  ])('with %j and %j runs %j', async (description, command, args) => {
    expect((await described(description, ...command)).config.process.args).toEqual(args);
  });

  it.each([
    [{ options: '-v /:/host' }, /app.json:3.*"-v".*need a bundle/],
    [{ options: '--usr web' }, /--user/],
    [{ options: '-e "A' }, /never closed/],
    [{ options: '-e HOME' }, /a value/],
    [{ options: '-u' }, /app.json:3.*argument missing/],
    [{ tag: '2' }, /tag.*latest/],
    [
      { name: 'db', url: 'https://registry.invalid/db' },
      /nothing is downloaded.*docker save db:latest/,
    ],
  ])('is refused with %j', async (description, message) => {
    await expect(described(description)).rejects.toThrow(message);
  });
});

it('traces a ctr.yaml whose vKI is still to be made', async () => {
  const text = 'files: { /app: }\nprocess: { args: [/app] }\nvki: later.yaml';
  const { config } = await containerToTrace({ config: join(tempDir({ c: text }), 'c') });
  expect(config.process.args).toEqual(['/app']);
});

it('says what to install', () => {
  expect(() => requireTool('no-such-tool')).toThrow(/apt-get install no-such-tool|needs Linux/);
});

it.each([
  [vkimg, ['trace', '-o', 'out'], 'give what to trace'],
  [vkimg, ['trace', '-o', 'out', '--duration', '0', '--', 'true'], 'more than 0'],
  [vkimg, ['trace', '-o', 'missing/out', '--', 'true'], 'missing/out: no such file'],
  [vkrun, ['run', '--runtime', 'crun'], '--runtime needs --engine runc'],
  [vkrun, ['run', '--engine', 'runc', '--host', 'h'], '--host needs --engine emulator'],
])('refuses bad usage before it needs a tool (%#)', (binary, args, message) => {
  expect(binary(args, { cwd: tempDir() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
