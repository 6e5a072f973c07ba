/** Decides file accesses by path, as AppArmor does. A directory's path ends in `/`. */
import { Access, type AccessMask } from '../../abi/access.js';
import type { Origin } from '../../input/errors.js';
import { GlobAutomaton } from './automaton.js';
import { parseGlob } from './glob.js';
import { EVERY_ACCESS } from './letters.js';
import type { FileRule, RuleSet } from './policy.js';

export interface FileDenial {
  /** The part of the request that is refused. */
  readonly denied: AccessMask;
  readonly origin: Origin;
  /** A `deny` rule refused it, rather than the lack of a rule that allows it. */
  readonly explicit: boolean;
}

export class FileMatcher {
  private readonly automaton: GlobAutomaton;

  constructor(private readonly ruleSet: RuleSet<FileRule>) {
    const globs = ruleSet.rules.map(({ path, origin }) => parseGlob(path, origin));
    this.automaton = new GlobAutomaton(globs);
  }

  /** Undefined when the access is allowed. */
  decide(path: string, access: AccessMask, isOwner: boolean): FileDenial | undefined {
    return decideFile(this.ruleSet, this.matching(path), access, isOwner);
  }

  /**
   * aa_path_link: the new name needs `l`, and may give no access that the target lacks. The parser
   * asks for that second test only in the permissions of a file's owner.
   */
  decideLink(newPath: string, targetPath: string, isOwner: boolean): FileDenial | undefined {
    const refused = this.decide(newPath, EVERY_ACCESS, isOwner)?.denied ?? 0;
    if (refused & Access.LINK) return this.decide(newPath, Access.LINK, isOwner);
    if (!isOwner) return undefined;
    return this.decide(targetPath, EVERY_ACCESS & ~refused & ~Access.LINK, isOwner);
  }

  /** The rules whose glob matches, in the order in which they were written. */
  matching(path: string): FileRule[] {
    return this.automaton.run(path).matches.flatMap((index) => this.ruleSet.rules[index] ?? []);
  }

  /** Whether any rule can match something beneath the directory. */
  reaches(directoryPath: string): boolean {
    return this.automaton.run(directoryPath).open;
  }
}

/** Decides an access from the rules that are known to match the file. */
export function decideFile(
  ruleSet: RuleSet<FileRule>,
  matching: readonly FileRule[],
  access: AccessMask,
  isOwner: boolean,
): FileDenial | undefined {
  let missing = ruleSet.default === 'allow' ? 0 : access;
  let denied = 0;
  let origin: Origin | undefined;
  for (const rule of matching) {
    if ((rule.owner && !isOwner) || (rule.access & access) === 0) continue;
    if (rule.effect === 'allow') {
      missing &= ~rule.access;
    } else {
      denied |= rule.access & access;
      origin ??= rule.origin;
    }
  }
  if (origin) return { denied: denied | missing, origin, explicit: true };
  return missing ? { denied: missing, origin: ruleSet.defaultOrigin, explicit: false } : undefined;
}
