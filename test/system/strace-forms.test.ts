/** Records one program with the real strace in each of its forms. All must read as what it did. */
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { parseScript } from '../../src/trace/script.js';
import { brief, readPaths, scratch, write } from '../trace/support.js';

const SOURCE = String.raw`
#include <fcntl.h>
#include <netinet/in.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>
static void *again(void *self) { execl(self, "again", "again", NULL); return NULL; }
int main(int argc, char **argv) {
  if (argc > 1) return umask(027), 0;
  struct sockaddr_in address = { AF_INET, 0, { htonl(INADDR_LOOPBACK) } };
  bind(dup2(socket(AF_INET, SOCK_STREAM, 0), 50), (void *)&address, 16);
  write(2, "1) = 9\nreboot(0) = 0\nmount(x", 28);
  if (!vfork()) chdir("/"), _exit(3);
  wait(NULL);
  if (!fork()) open("/no such,\"file>", O_WRONLY | O_CLOEXEC), _exit(0);
  wait(NULL);
  pthread_t thread;
  pthread_create(&thread, NULL, again, argv[0]);
  for (;;) pause();
}`;
const program = join(scratch, 'program');
let runs = 0;

beforeAll(() => {
  execFileSync('gcc', ['-w', '-static', '-pthread', '-o', program, write('program.c', SOURCE)]);
});

/** Without -o, the trace shares standard error with the program. */
function record(flags: string, command = [program]) {
  const cwd = join(scratch, `run${++runs}`);
  mkdirSync(cwd);
  const { status, stderr } = spawnSync(
    'sh',
    ['-c', `strace ${flags} "$@" 2>&1 >/dev/null | cat >&2`, 'sh', ...command],
    { cwd },
  );
  expect(status).toBe(0);
  const files = readdirSync(cwd).map((file) => join(cwd, file));
  return files.length > 0 ? files : [write(`stderr${runs}`, stderr)];
}

it.each([
  '-f',
  '-f -q',
  '-f -qq',
  '-f -tt -T',
  '-f -o t',
  '-ff -o t',
  '-ff -ttt -o t',
  '-f -r -i -n',
  '-f -t -r -o t',
  '-f -y',
  '-f -yy -Y -o t',
  '-f -Y',
  '-f -x',
  '-f -xx -yy',
  '-f -X raw',
  '-f -X verbose -y -o t',
  '-f -v -s 4096',
  '-f -C',
  '-f -a 0',
  '-f -e write=2 -o t',
  '-f --timestamps=unix,s --decode-pids=pidns',
])('strace %s', async (flags) => {
  const { records, names, file } = await readPaths(record(flags));
  const first = (name: string) => records.find((each) => each.name === name)!;
  const root = records[0]!.pid;
  expect(root).toBeGreaterThan(0);
  expect(file.arch).toBe('x86_64');
  expect(brief(first('bind'))).toBe(
    `${root} bind(50, {sa_family=2, sin_port=0, sin_addr=inet_addr("127.0.0.1")}, 16) = 0`,
  );
  expect(brief(first('write'))).toBe(
    `${root} write(2, "1) = 9\\nreboot(0) = 0\\nmount(x", 28) = 28`,
  );
  expect(brief(first('chdir'))).toBe(`${first('vfork').returned} chdir("/") = 0`);
  expect(brief(first('openat'))).toBe(
    `${first('clone').returned} openat(-100, "/no such,\\"file>", 524289) = -2`,
  );
  expect(first('umask').pid).toBe(root);
  expect(names.indexOf('vfork')).toBeLessThan(names.indexOf('chdir'));
  expect(names.filter((name) => name === 'reboot' || name === 'mount')).toEqual([]);
  expect(file.skipped).toEqual([]);
});

// strace's unwinder gives up at a thread's execve, so this runs only the program's last part.
it('strace -k', async () => {
  const { names, file } = await readPaths(record('-k', [program, 'again']));
  expect(names.slice(-2)).toEqual(['umask', 'exit_group']);
  expect(file.skipped).toEqual([]);
});

it.each(['-f -c -o t', '-f -c -U name,calls,max-time -o t'])('strace %s', async (flags) => {
  const { names, file } = await readPaths(record(flags));
  expect(file.format).toBe('strace-summary');
  expect(names).toEqual(expect.arrayContaining(['bind', 'chdir', 'umask']));
  expect(names).not.toContain('mount');
});

it.each(['-f -o t', '-f -tt -T -yy', '-f -X verbose -o t'])(
  'strace %s runs as a script',
  (flags) => {
    const [path] = record(flags);
    const lines = parseScript(readFileSync(path!, 'utf8'), { file: 'pasted' });
    const names = lines.map((line) => line.kind === 'call' && line.call.name);
    expect(names).toEqual(expect.arrayContaining(['bind', 'write', 'chdir', 'umask']));
  },
);

it('an strace of runc gives the calls of the workload alone', async () => {
  const bundle = join(scratch, 'bundle');
  mkdirSync(join(bundle, 'rootfs'), { recursive: true });
  copyFileSync(program, join(bundle, 'rootfs/program'));
  execFileSync('runc', ['spec', '--bundle', bundle]);
  const config = JSON.parse(readFileSync(join(bundle, 'config.json'), 'utf8'));
  Object.assign(config.process, { terminal: false, args: ['/program'] });
  write('bundle/config.json', JSON.stringify(config));
  const runc = [
    'runc',
    '--root',
    join(scratch, 'state'),
    'run',
    '--bundle',
    bundle,
    `strace-${process.pid}`,
  ];
  const { records, names, file } = await readPaths(record('-f -o t', runc));
  const first = (name: string) => records.find((each) => each.name === name)!;
  expect(records[0]!.text).toMatch(/^execve\("\/program"/);
  expect(names.filter((name) => /^(mount|pivot_root|capset|unshare)$/.test(name))).toEqual([]);
  expect(first('chdir').pid).toBe(first('vfork').returned);
  expect(names).toContain('umask');
  expect(file.runtimeCalls).toBeGreaterThan(500);
});
