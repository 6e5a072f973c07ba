import { describe, expect, test } from 'vitest';
import { killProcess } from '../../../src/hostkernel/task/exit.js';
import { runScript, startContainer } from '../../support/container.js';

const map = (kind: string) =>
  `mmap(NULL, 4096, PROT_READ|PROT_WRITE, ${kind}|MAP_ANONYMOUS, -1, 0) = $word`;
const thread = (name: string) => `clone(CLONE_VM|CLONE_SIGHAND|CLONE_THREAD, 0x1000) = $${name}`;

describe.each([[[]], [['futex']]] as const)('with isolate: %j', (isolate) => {
  const config = { vki: { version: 1, isolate } } as const;

  test('errors', () => {
    runScript(
      `${map('MAP_PRIVATE')}
      futex($word, FUTEX_WAIT, 1, NULL) = -1 EAGAIN
      !store $word 1
      futex($word, FUTEX_WAIT, 0, NULL) = -1 EAGAIN
      futex($word + 1, FUTEX_WAKE, 1) = -1 EINVAL
      futex(NULL, FUTEX_WAIT_PRIVATE, 0, NULL) = -1 EFAULT
      futex(NULL, FUTEX_WAKE, 1) = -1 EFAULT
      futex(NULL, FUTEX_WAKE_PRIVATE, 1) = 0
      futex($word, FUTEX_WAIT, 0, {tv_sec=-1}) = -1 EINVAL
      futex($word, FUTEX_WAIT_BITSET, 0, NULL, 0) = -1 EINVAL
      futex($word, FUTEX_WAIT|FUTEX_CLOCK_REALTIME, 0, NULL) = -1 ENOSYS
      futex($word, FUTEX_FD, 0) = -1 ENOSYS
      futex($word, FUTEX_REQUEUE, -1, 0, $word) = -1 EINVAL`,
      config,
    );
  });

  test('timeouts are relative for FUTEX_WAIT and absolute for FUTEX_WAIT_BITSET', () => {
    runScript(
      `${map('MAP_PRIVATE')}
      futex($word, FUTEX_WAIT, 0, {tv_sec=2}) = -1 ETIMEDOUT
      futex($word, FUTEX_WAIT_BITSET, 0, {tv_sec=3}, 1) = -1 ETIMEDOUT
      time(NULL) = 1700000003
      futex($word, FUTEX_WAKE, 1) = 0`,
      config,
    );
  });

  test('wake-ups go by count, bitset and order', () => {
    const calls = runScript(
      `${map('MAP_PRIVATE')}\n${['a', 'b', 'c'].map(thread).join('\n')}
      [pid $a] futex($word, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL, 1) = 0
      [pid $b] futex($word, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL, 1) = 0
      [pid $c] futex($word, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL, 2) = 0
      futex($word + 4, FUTEX_WAKE_PRIVATE, 9) = 0
      futex($word, FUTEX_WAKE_BITSET_PRIVATE, 9, 2) = 1
      futex($word, FUTEX_WAKE_PRIVATE, 0) = 1
      futex($word, FUTEX_WAKE_PRIVATE, 9) = 1`,
      config,
    );
    expect(calls.map(({ pid }) => pid).filter((pid) => pid > 1)).toEqual([4, 2, 3]);
  });

  test('requeueing and FUTEX_WAKE_OP', () => {
    runScript(
      `${map('MAP_PRIVATE')}\n${['a', 'b'].map(thread).join('\n')}
      [pid $a] futex($word, FUTEX_WAIT_PRIVATE, 0, NULL) = 0
      [pid $b] futex($word, FUTEX_WAIT_PRIVATE, 0, NULL) = 0
      futex($word, FUTEX_CMP_REQUEUE_PRIVATE, 1, 1, $word + 4, 7) = -1 EAGAIN
      futex($word, FUTEX_CMP_REQUEUE_PRIVATE, 1, 1, $word + 4, 0) = 2
      futex($word, FUTEX_WAKE_OP_PRIVATE, 1, 1, $word + 4, FUTEX_OP(FUTEX_OP_ADD, 5, FUTEX_OP_CMP_GT, 0)) = 0
      futex($word, FUTEX_WAKE_OP_PRIVATE, 1, 1, $word + 4, FUTEX_OP_SET<<28|0<<12|FUTEX_OP_CMP_EQ<<24|0x5) = 1`,
      config,
    );
  });

  test.each([
    ['MAP_SHARED', '1', '0'],
    ['MAP_PRIVATE', '0', '-1 ETIMEDOUT'],
  ])('across a fork, a wake-up through %s memory finds %s', (kind, woken, waited) => {
    runScript(
      `${map(kind)}
      fork() = $child
      [pid $child] futex($word, FUTEX_WAIT, 0, {tv_sec=1}) = ${waited}
      futex($word, FUTEX_WAKE, 1) = ${woken}`,
      config,
    );
  });

  test('a waiter that was killed takes no wake-up', () => {
    const { run, container } = startContainer(config);
    run(`${map('MAP_SHARED')}\nfork() = 2\n[pid 2] futex($word, FUTEX_WAIT, 0, NULL)`);
    killProcess(container.init.pidNamespace.tasks.get(2)!);
    expect(run('futex($word, FUTEX_WAKE, 1)').at(-1)!.ret).toBe(0);
  });
});

test('sleepers move with an update that turns isolation on or off', () => {
  const { run, container, kernel } = startContainer();
  const vki = container.vki!;
  const counts = () =>
    [kernel.scheduler.futexes, vki.futexes.table].map((table) => table?.waiters.length);
  run(`${map('MAP_PRIVATE')}\n${thread('a')}\n[pid $a] futex($word, FUTEX_WAIT, 0, NULL) = 0`);
  expect(counts()).toEqual([1, undefined]);
  vki.update({ ...vki.policy, isolate: ['futex'] });
  expect(counts()).toEqual([0, 1]);
  vki.update({ ...vki.policy, isolate: [] });
  expect(run('futex($word, FUTEX_WAKE, 1) = 1')).toHaveLength(2);
});
