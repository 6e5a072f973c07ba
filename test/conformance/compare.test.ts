import { describe, expect, it } from 'vitest';
import { stepsOf } from '../../conformance/case.js';
import { IDENTITIES } from '../../conformance/cases/containers.js';
import { Tally } from '../../conformance/compare.js';
import { encodeImage } from '../../conformance/linux/image.js';
import { randomCases } from '../../conformance/random/cases.js';

const subject = (script: string) => ({ name: 'case', script, ...IDENTITIES.root });
const compare = (script: string, linux: string[]) => new Tally().add(subject(script), linux);

describe('the comparison', () => {
  it.each([
    ['a result', 'getpid()', '2'],
    ['an errno', 'open("/none", O_RDONLY)', '-1 EACCES'],
    ['the bytes read', 'readlink("/srv/loop", "", 9)', '4 "pool"'],
    ['a structure', 'getrlimit(RLIMIT_NOFILE, {})', '0 {rlim_cur=1024, rlim_max=1025}'],
    ['a call that blocks', 'pause()', '0'],
  ])('notices a difference in %s', (_, script, linux) => {
    const tally = compare(script, [linux, 'running']);
    expect([tally.calls, tally.unlisted.length]).toEqual([0, 1]);
  });

  it('notices that the container has ended otherwise', () => {
    expect(compare('exit(1)', ['?', 'status 2']).unlisted).toHaveLength(1);
  });

  it('never counts an unmodelled call as agreement', () => {
    const tally = compare('io_uring_setup(0, NULL)', ['unmodelled', 'running']);
    expect([tally.calls, tally.unmodelled]).toEqual([0, 1]);
  });

  it('does not excuse an ordinary refusal by the ceiling', () => {
    expect(compare('unshare(CLONE_NEWUTS)', ['0', 'running']).unlisted).toHaveLength(1);
  });
});

it('refuses to encode a field that it does not know, rather than pass zero', () => {
  const steps = stepsOf(subject('setrlimit(RLIMIT_CORE, {soft=1})'));
  expect(() => encodeImage([], steps)).toThrow('case:1: cannot encode');
});

it('makes other scripts from another seed', () => {
  const [first, second] = [2, 3].map((seed) => randomCases(seed).map(({ script }) => script));
  expect(first!.filter((script) => second!.includes(script))).toEqual([]);
});
