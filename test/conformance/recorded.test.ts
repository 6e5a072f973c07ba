import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readAnswers } from '../../conformance/answers.js';
import { committedCases } from '../../conformance/cases/committed.js';
import { Tally } from '../../conformance/compare.js';
import { DIFFERENCES } from '../../conformance/differences.js';
import { syscallSupport } from '../../src/hostkernel/syscalls/support.js';

const cases = committedCases();
const tally = new Tally();
for (const subject of cases) tally.add(subject, readAnswers(subject));
const page = readFileSync(new URL('../../docs/fidelity.md', import.meta.url), 'utf8');

describe('the answers recorded on Linux 6.1', () => {
  it('are the answers of the emulator', () => {
    expect(tally.unlisted).toEqual([]);
  });

  it('cover every syscall that is modelled, but for the one that 6.1 lacks', () => {
    const modelled = syscallSupport().filter(({ support }) => support !== 'none');
    const unproven = modelled.map(({ name }) => name).filter((name) => !tally.agreed.has(name));
    expect(unproven).toEqual(['fchmodat2']);
  });

  it('show each purposeful difference', () => {
    expect([...tally.purposeful.keys()].sort()).toEqual(
      DIFFERENCES.map(({ title }) => title).sort(),
    );
  });
});

describe('docs/fidelity.md', () => {
  it('lists the purposeful differences', () => {
    const flat = page.replace(/\s+/g, ' ').replace(/[`\\]/g, '');
    for (const { title, reason } of DIFFERENCES) expect(flat).toContain(`**${title}.** ${reason}`);
  });

  it('has the present figures', () => {
    const figure = (label: string) =>
      Number(new RegExp(`\\| ${label} +\\| +([\\d,]+) +\\|`).exec(page)?.[1]?.replace(',', ''));
    const labels = ['Containers', 'Calls that agree', 'Different syscalls among them'];
    expect(labels.map(figure)).toEqual([cases.length, tally.calls, tally.agreed.size]);
  });
});
