/** Compares two sets of file rules over every possible path. */
import { accessLetters } from '../../../abi/access.js';
import { decideFile } from '../../../vki/policy/files.js';
import { parseGlob } from '../../../vki/policy/glob.js';
import { EVERY_ACCESS } from '../../../vki/policy/letters.js';
import type { FileRule, RuleSet } from '../../../vki/policy/policy.js';
import { type Outcome, outcome, type PolicyChange } from './change.js';
import { witnesses } from './witnesses.js';

/** The rules of one policy that match a path. */
interface Side {
  readonly ruleSet: RuleSet<FileRule>;
  readonly matching: readonly FileRule[];
}

/** One change, with a shortest path that shows it, for each pair of rules that disagree. */
export function diffFiles(before: RuleSet<FileRule>, after: RuleSet<FileRule>): PolicyChange[] {
  const rules = [...before.rules, ...after.rules];
  const globs = rules.map(({ path, origin }) => parseGlob(path, origin));
  const changes = new Map<string, PolicyChange>();
  for (const { text, matches } of witnesses(globs, 'path', after.defaultOrigin)) {
    const side = (ruleSet: RuleSet<FileRule>, offset: number): Side => ({
      ruleSet,
      matching: matches.flatMap((index) => ruleSet.rules[index - offset] ?? []),
    });
    const [a, b] = [side(before, 0), side(after, before.rules.length)];
    for (const [direction, refusing, allowing] of [
      ['wider', a, b],
      ['narrower', b, a],
    ] as const) {
      const gained = (isOwner: boolean): number =>
        denied(refusing, isOwner) & ~denied(allowing, isOwner);
      const [others, owners] = [gained(false), gained(true)];
      const cases = [
        { access: others & owners, isOwner: false, who: '' },
        { access: owners & ~others, isOwner: true, who: ' by its owner' },
        { access: others & ~owners, isOwner: false, who: ' by others than its owner' },
      ];
      for (const { access, isOwner, who } of cases.filter((each) => each.access !== 0)) {
        const [first, second] = [explain(a, access, isOwner), explain(b, access, isOwner)];
        const when = [accessLetters(access) + who];
        const key = [direction, when, first.path, second.path].join('\0');
        if (changes.has(key)) continue;
        changes.set(key, {
          layer: 'file',
          direction,
          subject: text,
          when,
          before: first.outcome,
          after: second.outcome,
        });
      }
    }
  }
  return [...changes.values()];
}

function denied({ ruleSet, matching }: Side, isOwner: boolean): number {
  return decideFile(ruleSet, matching, EVERY_ACCESS, isOwner)?.denied ?? 0;
}

/** The verdict, and the glob of the rule behind it unless that is the default. */
function explain(
  { ruleSet, matching }: Side,
  access: number,
  isOwner: boolean,
): { outcome: Outcome; path?: string } {
  const verdict = decideFile(ruleSet, matching, access, isOwner) ? 'deny' : 'allow';
  const deciding = matching.filter(
    (each) => each.effect === verdict && each.access & access && (isOwner || !each.owner),
  );
  const rule = deciding.find((each) => (each.access & access) === access) ?? deciding[0];
  return { outcome: outcome(verdict, rule?.origin ?? ruleSet.defaultOrigin), path: rule?.path };
}
