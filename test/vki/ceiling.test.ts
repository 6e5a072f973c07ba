import { expect, it } from 'vitest';
import { runScript, startContainer } from '../support/container.js';

const files = { '/secret': { mode: '0600', uid: 7 } };

it('holds after the credentials are overwritten, and reports the attempt', () => {
  const { run, container, kernel } = startContainer({ files, vki: { capabilities: [] } });
  const [before, after, read] = run(`
    sethostname("x", 1) = -1 EPERM
    !escalate
    sethostname("x", 1) = -1 EPERM
    openat(AT_FDCWD, "/secret", O_RDONLY) = -1 EACCES`);
  expect(before).toMatchObject({ verdict: 'deny', by: 'capability', capability: 'CAP_SYS_ADMIN' });
  expect(before!.escalation).toBeUndefined();
  expect(after).toMatchObject({ verdict: 'deny', escalation: true });
  expect(read).toMatchObject({ capability: 'CAP_DAC_OVERRIDE', escalation: true });
  expect(container.vki!.counters.escalations).toBe(2);
  expect(kernel.log.records.filter(({ text }) => text.includes('escalation'))).toHaveLength(2);
});

it('holds inside a new user namespace', () => {
  const [, denied] = runScript('unshare(CLONE_NEWUSER) = 0\nunshare(CLONE_NEWNS) = -1 EPERM');
  expect(denied).toMatchObject({ verdict: 'deny', by: 'capability' });
});

it('is not blamed for what an ordinary user could not do under any ceiling', () => {
  const process = { user: { uid: 1000, gid: 1000 } };
  const [open] = runScript('open("/secret", O_RDONLY) = -1 EACCES', {
    files,
    process,
    vki: { capabilities: [] },
  });
  expect(open).toMatchObject({ verdict: 'allow', errno: 'EACCES' });
});

it("is not blamed when the capability is under it, and the task's own set lacks it", () => {
  const [chroot] = runScript('chroot("/") = -1 EPERM', { process: { user: { uid: 1000 } } });
  expect(chroot).toMatchObject({ verdict: 'allow', capability: 'CAP_SYS_CHROOT' });
});

it('is not blamed for a failure that comes after another capability let the task through', () => {
  const [open] = runScript('open("/home/missing", O_RDONLY) = -1 ENOENT', {
    files: { '/home': { type: 'dir', mode: '0700', uid: 7 } },
  });
  expect(open!.verdict).toBe('allow');
});
