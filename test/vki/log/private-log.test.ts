import { expect, it } from 'vitest';
import { Host } from '../../../src/runtime/host.js';
import { startContainer } from '../../support/container.js';

function hostWith(isolate: 'log'[]) {
  const host = new Host();
  const start = (id: string, isolated = isolate) => {
    const vki = { version: 1 as const, capabilities: ['CAP_SYSLOG'], isolate: isolated };
    const driver = startContainer({ id, vki }, host);
    driver.run(`open("/dev/kmsg", O_RDWR|O_NONBLOCK) = 3\nwrite(3, "from-${id}", 6) = 6`);
    const dmesg = () => driver.run('syslog(SYSLOG_ACTION_READ_ALL, "", 999999)')[0]?.data ?? '';
    return { ...driver, dmesg };
  };
  const hostLog = () =>
    host.kernel.log
      .sinceClear()
      .map(({ text }) => text)
      .join('\n');
  return { a: start('a'), b: start('b'), start, hostLog };
}

const FLOOD = `write(3, "${'x'.repeat(900)}", 900) = 900\n`.repeat(200);
const CLEAR = 'syslog(SYSLOG_ACTION_CLEAR, NULL, 0) = 0';

it("shows a container its own records and denials, and the host everyone's", () => {
  const { a, b, hostLog } = hostWith(['log']);
  b.run('acct(NULL) = -1 EPERM');
  expect(a.dmesg()).toMatch(/^<12>\[.{12}\] from-a\n$/);
  expect(b.dmesg()).toMatch(/^.*from-b\n.*deny container=b.*\n$/);
  expect(b.run('read(3, "", 999)')[0]?.data).toMatch(/^12,0,\d+,-;from-b\n$/);
  expect(hostLog()).toMatch(/^Linux version.*\nfrom-a\nfrom-b\n.*deny container=b/);
});

it.each([
  ['flood', FLOOD],
  ['clear', CLEAR],
])('keeps a %s from the others only under isolation', (_, script) => {
  for (const isolate of [['log' as const], []]) {
    const { a, b, hostLog } = hostWith(isolate);
    a.run(script);
    const kept = [b.dmesg().includes('from-b'), hostLog().includes('Linux version')];
    expect(kept).toEqual(isolate.length > 0 ? [true, true] : [false, false]);
    expect(a.dmesg()).not.toContain('from-a');
  }
});

it("keeps an isolated container's records from a neighbour that is not", () => {
  const { a, start } = hostWith(['log']);
  start('c', []).run(FLOOD + CLEAR);
  expect(a.dmesg()).toContain('from-a');
});

it('tells a reader that has been overtaken', () => {
  const { a } = hostWith(['log']);
  a.run(`${FLOOD}read(3, "", 999) = -1 EPIPE`);
  expect(a.run('read(3, "", 999)')[0]?.data).toContain('xxx');
});

it('takes its earlier records along when an update isolates it', () => {
  const { a, hostLog } = hostWith([]);
  a.container.vki?.update({ ...a.container.vki.policy, isolate: ['log'] });
  expect(a.dmesg()).toMatch(/^.*from-a\n$/);
  expect(hostLog()).toMatch(/\nfrom-a\nfrom-b$/);
});

it("leaves a deleted container's records to the host, without pushing out the host's", () => {
  const { a, hostLog } = hostWith(['log']);
  a.run(FLOOD);
  a.container.destroy();
  expect(hostLog()).toMatch(/^Linux version.*\nfrom-b\nxxx/);
});
