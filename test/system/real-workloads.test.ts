/** Debian's nginx, Redis and pwgen: traced, minimized, and run under runc with the policy. */
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { errnoOf } from '../../src/abi/errno.js';
import { syscallNames } from '../../src/abi/syscalls.js';
import { jsonLines, tempDir, vkimg, vkrun } from '../support/cli.js';
import { background, eventually, EXAMPLES, makeRootfs } from '../support/real.js';

const cwd = tempDir();
const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
const PAGE = 'busybox wget -qO- http://127.0.0.1/';
const COMMANDS = 'redis-cli set a b && redis-cli save && redis-cli get a';

const WORKLOADS = [
  { name: 'nginx', probe: PAGE, answer: 'Served under a minimized policy.\n', capabilities: 6 },
  { name: 'redis', probe: COMMANDS, answer: 'OK\nOK\nb\n', capabilities: 1 },
  { name: 'pwgen', capabilities: 1 },
];

/** Harmless, and each succeeds without a policy. All three programs call brk. */
const CALLS = [
  'brk(0)',
  'getsid(0)',
  'unshare(0)',
  'personality(0)',
  'inotify_init1(0)',
  'sched_get_priority_max(1)',
  'socket(16, 3, 0)',
];

/** With no libc, which would make calls of its own. It writes each errno as a byte. */
const CALLER = `#include <sys/syscall.h>
static long call(long number, long a, long b, long c) {
  long result;
  __asm__ volatile("syscall" : "=a"(result) : "a"(number), "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory");
  return result;
}
#define CALL(number, a, b, c, ...) call(number, a, b, c)
static void report(long result) {
  char error = result < 0 ? -result : 0;
  call(SYS_write, 1, (long)&error, 1);
}
void _start(void) {
  ${CALLS.map((call) => call.replace(/(\w+)\((.*)\)/, 'report(CALL(SYS_$1, $2, 0, 0));')).join('\n')}
  call(SYS_exit_group, 0, 0, 0);
}`;

beforeAll(() => {
  for (const { name } of WORKLOADS) {
    cpSync(join(EXAMPLES, `${name}.yaml`), join(cwd, `${name}.yaml`));
  }
  makeRootfs(join(cwd, 'rootfs'), 'nginx', 'redis-server', 'pwgen');
  const flags = ['-static', '-nostdlib', '-fno-stack-protector', '-xc', '-'];
  execFileSync('gcc', [...flags, '-o', 'rootfs/caller'], { cwd, input: CALLER });
});

function succeed(result: ReturnType<typeof vkrun>) {
  expect(result.status, result.stderr).toBe(0);
  return result;
}

/** Writes the example with other settings for its process, and gives the flags that name it. */
function variant(name: string, process: object, vki?: string) {
  const config = parse(read(`${name}.yaml`));
  const changed = { ...config, process: { ...config.process, ...process }, vki };
  writeFileSync(join(cwd, 'variant.json'), JSON.stringify(changed));
  return ['run', '--config', 'variant.json'];
}

function realErrors(name: string, process: object, vki?: string) {
  const flags = variant(name, { ...process, args: ['/caller'] }, vki);
  const { stdout } = succeed(vkrun([...flags, '--engine', 'runc'], { cwd }));
  return [...Buffer.from(stdout)].map((errno) => (errno ? errnoOf(errno) : 'ok'));
}

it('has only calls to try that succeed without a policy', () => {
  expect(realErrors('redis', {})).toEqual(CALLS.map(() => 'ok'));
});

describe.each(WORKLOADS)('$name', ({ name, probe, answer, capabilities }) => {
  beforeAll(() => {
    const flags = ['-o', `${name}.strace`, '--config', `${name}.yaml`];
    succeed(vkimg(['trace', ...flags, ...(probe ? ['--probe', probe] : [])], { cwd }));
  });

  describe.each([[[]], [['--args']]])('minimized with %j', (options) => {
    const vki = `${name}${options.join('')}.vki.yaml`;
    beforeAll(() => {
      const who = name === 'redis' ? ['--user', '999:999', '--cwd', '/data'] : [];
      succeed(vkimg(['minimize', `${name}.strace`, '-o', vki, ...who, ...options], { cwd }));
    });

    it('allows at most a third of the syscalls, with the baseline, and few capabilities', () => {
      const { stdout } = succeed(vkimg(['export', vki, '--format', 'seccomp'], { cwd }));
      const profile: { defaultAction: string; syscalls: { action: string; names: string[] }[] } =
        JSON.parse(stdout);
      const allowed = profile.syscalls.filter(({ action }) => action === 'SCMP_ACT_ALLOW');
      expect(profile.defaultAction).toBe('SCMP_ACT_ERRNO');
      expect(new Set(allowed.flatMap(({ names }) => names)).size).toBeLessThanOrEqual(
        syscallNames('x86_64').length / 3,
      );
      expect(parse(read(vki)).capabilities.length).toBeLessThanOrEqual(capabilities);
    });

    it.each([true, false])('does its work with noNewPrivileges %s', async (noNewPrivileges) => {
      const flags = [...variant(name, { noNewPrivileges }, vki), '--engine', 'runc'];
      if (!probe) return expect(succeed(vkrun(flags, { cwd })).stdout).toMatch(/^(\w{16}\n){5}$/);

      const server = background('vkrun', [...flags, '--json'], cwd);
      const pid = await eventually(() => String(jsonLines(server.output.stdout)[0].hostPid));
      await eventually(() => {
        const client = spawnSync('nsenter', ['--target', pid, '--net', 'sh', '-c', probe]);
        expect(String(client.stdout), server.output.stderr).toBe(answer);
      });
      const status = readFileSync(`/proc/${pid}/status`, 'utf8');
      expect(status).toMatch(/^Seccomp:\s+2$/m);
      expect(status).toContain(`NoNewPrivs:\t${Number(noNewPrivileges)}`);
      const bounding = BigInt(`0x${/CapBnd:\s+(\w+)/.exec(status)?.[1]}`).toString(2);
      expect(bounding.replaceAll('0', '').length).toBe(parse(read(vki)).capabilities.length);
      expect(await server.stop('SIGTERM'), server.output.stderr).toBe(0);
    });

    it('refuses the calls outside the policy just as the emulator says', () => {
      const script = CALLS.join('\n');
      const { stdout } = succeed(vkrun([...variant(name, { script }, vki), '--json'], { cwd }));
      const predicted = jsonLines(stdout)
        .filter(({ event }) => event === 'syscall')
        .map(({ errno }) => errno ?? 'ok');
      // A server makes sockets, but none for netlink.
      const socket = probe && options.length === 0 ? 'ok' : 'ENOSYS';
      expect(predicted).toEqual(['ok', ...Array(5).fill('ENOSYS'), socket]);
      for (const noNewPrivileges of [true, false]) {
        expect(realErrors(name, { noNewPrivileges }, vki)).toEqual(predicted);
      }
    });
  });
});
