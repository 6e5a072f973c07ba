/** Every public trace and profile of the corpus, through the minimizer and back through the check. */
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { checkTraces } from '../../src/runtime/replay/check.js';
import { minimize, type MinimizeOptions } from '../../src/tools/imgmin/minimize/minimize.js';
import { policyOf } from '../support/minimize.js';

const SHARED = '../shared';
const NGINX = `${SHARED}/traces/nginx.strace`;
const inFolder = (folder: string) =>
  readdirSync(`${SHARED}/${folder}`).map((file) => `${folder}/${file}`);
const recorded = inFolder('traces');
const traces = [
  ...['strace', 'sysdig', 'audit'].flatMap((kind) => inFolder(`corpus/${kind}`)),
  ...recorded.filter((file) => !file.endsWith('.syscalls')),
];

async function roundTrip(trace: string, options: MinimizeOptions) {
  const result = await minimize([trace], options);
  expect((await checkTraces(policyOf(result.yaml), [trace])).causes).toEqual([]);
  return result;
}

it.each(traces)('%s passes the check against its own policy', async (trace) => {
  await roundTrip(`${SHARED}/${trace}`, {});
  const withFiles = roundTrip(`${SHARED}/${trace}`, { args: true, files: true });
  if (/audit\/|summary(-c)?\.strace/.test(trace) && !trace.includes('trace-and')) {
    await expect(withFiles).rejects.toThrow('only the names');
  } else await withFiles;
});

it.each(recorded.filter((file) => file.endsWith('.syscalls')))(
  'allows just the calls of %s',
  async (list) => {
    const { config } = await minimize([`${SHARED}/${list.replace(/syscalls$/, 'strace')}`]);
    const names = readFileSync(`${SHARED}/${list}`, 'utf8').trim().split('\n');
    const expected = new Set([...names, 'exit', 'exit_group', 'rt_sigreturn', 'restart_syscall']);
    expect(new Set(config.syscalls!.allow)).toEqual(expected);
  },
);

it.each([...inFolder('corpus/seccomp'), ...inFolder('corpus/apparmor')])(
  'nginx runs under its union with %s',
  async (profile) => {
    const kind = profile.includes('/seccomp/') ? 'seccomp' : 'apparmor';
    await roundTrip(NGINX, { [kind]: `${SHARED}/${profile}`, args: true });
  },
);

it("nginx fits Docker's default profile as it is", async () => {
  const { warnings } = await minimize([NGINX], {
    seccomp: `${SHARED}/corpus/seccomp/moby-default.json`,
  });
  expect(warnings.filter(({ message }) => message.startsWith('conflict'))).toEqual([]);
});
