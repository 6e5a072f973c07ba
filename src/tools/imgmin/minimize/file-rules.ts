/** The file rules of a minimized policy: what the traces used, united with a profile's rules. */
import { Access, accessLetters, type AccessMask } from '../../../abi/access.js';
import type { FileNeed } from '../../../hostkernel/recorded/needs.js';
import { InputError } from '../../../input/errors.js';
import { counted } from '../../../output/counted.js';
import type { TraceRecord } from '../../../trace/record.js';
import { decideFile, FileMatcher } from '../../../vki/policy/files.js';
import { escapeGlob } from '../../../vki/policy/glob.js';
import type { FileRule, RuleSet } from '../../../vki/policy/policy.js';
import { evidenceOf, type Evidence } from '../traces.js';
import { generalize } from './generalize.js';
import type { Ledger } from './ledger.js';

/** A rule in the making. */
interface Grant {
  access: AccessMask;
  /** A path that it was made from. */
  readonly path: string;
  readonly evidence: Evidence;
  readonly why: string | undefined;
  /** Nothing has shown that it is not a directory. */
  kindUnknown: boolean;
}

const MAX_RULES = 50_000;
const WRITING = Access.WRITE | Access.APPEND;
const LOADER = '/{usr/,}lib{,32,64}/{,*/}ld-*.so{,.[0-9]*}';

export class FileRules {
  /** The profile's rules, under the default that the result will have. */
  private readonly base: RuleSet<FileRule>;
  private readonly matcher: FileMatcher;
  private readonly grants = new Map<string, Grant>();
  private readonly links = new Map<
    string,
    { need: FileNeed; path: string; target: string; evidence: Evidence }
  >();
  private readonly conflicts = new Map<
    FileRule,
    { access: AccessMask; path: string; evidence: Evidence }
  >();

  constructor(profile: RuleSet<FileRule>, allowList: boolean) {
    this.base = allowList ? { ...profile, default: 'deny' } : profile;
    this.matcher = new FileMatcher(this.base);
  }

  add(record: TraceRecord, need: FileNeed): void {
    if (this.base.default === 'allow' && this.base.rules.length === 0) return;
    const evidence = (): Evidence => evidenceOf(record);
    this.use(need.path, need.access, need, evidence, need.implied);
    // The link's own name keeps the policy true to the trace when it is checked without the image.
    if (need.spelled) this.use(need.spelled, need.access, need, evidence, `a link to ${need.path}`);
    if (need.access & Access.EXEC && !need.resolved && this.base.default === 'deny') {
      const access = Access.READ | Access.MMAP_EXEC;
      const why = 'any ELF interpreter, since only --rootfs shows which';
      if (!this.grants.has(LOADER)) {
        this.grants.set(LOADER, {
          access,
          path: '',
          evidence: evidence(),
          why,
          kindUnknown: false,
        });
      }
    }
    if (need.linkTo === undefined) return;
    const spelled = [need.spelled ?? need.path, need.linkToSpelled ?? need.linkTo] as const;
    for (const [path, target] of [[need.path, need.linkTo] as const, spelled]) {
      this.checkSize(this.links.size, evidence);
      this.links.set(`${path}\0${target}`, { need, path, target, evidence: evidence() });
    }
  }

  build(ledger: Ledger): RuleSet<FileRule> {
    this.settleLinks(ledger);
    for (const [rule, { access, path, evidence }] of this.conflicts) {
      const outcome = `the result no longer denies ${accessLetters(access)} on anything that ${rule.path} matches`;
      ledger.conflict(rule.origin, evidence, `${accessLetters(access)} on ${path}`, outcome);
    }
    const defaultOrigin =
      this.base.defaultOrigin.line === undefined ? ledger.explain('') : this.base.defaultOrigin;
    return { default: this.base.default, defaultOrigin, rules: this.rules(ledger) };
  }

  private use(
    path: string,
    wanted: AccessMask,
    need: FileNeed,
    evidence: () => Evidence,
    why?: string,
  ): void {
    // Under `a` alone a file opens and every write fails, and a trace may leave the writes out.
    const access = wanted & WRITING ? wanted | WRITING : wanted;
    const matching = this.matcher.matching(path).filter(({ owner }) => need.isOwner || !owner);
    for (const rule of matching) {
      if (rule.effect === 'allow' || !need.proven || !(rule.access & wanted)) continue;
      const conflict = this.conflicts.get(rule) ?? { access: 0, path, evidence: evidence() };
      conflict.access |= rule.access & (wanted & WRITING ? wanted | WRITING : wanted);
      this.conflicts.set(rule, conflict);
    }
    const permissions = matching.filter(({ effect }) => effect === 'allow');
    const missing = decideFile(this.base, permissions, access, need.isOwner)?.denied;
    if (!missing) return;
    const glob = generalize(path, need);
    const { kindUnknown } = need;
    const grant = this.grants.get(glob) ?? {
      access: 0,
      path,
      evidence: evidence(),
      why,
      kindUnknown,
    };
    grant.access |= missing;
    grant.kindUnknown &&= kindUnknown;
    this.checkSize(this.grants.set(glob, grant).size, evidence);
  }

  /** A hard link may give no access that its target lacks, so the target gets what the link has. */
  private settleLinks(ledger: Ledger): void {
    for (
      let changed = this.links.size > 0, round = 0;
      changed && round <= this.links.size;
      round++
    ) {
      const matcher = new FileMatcher({ ...this.base, rules: this.rules(ledger) });
      changed = false;
      for (const { need, path, target, evidence } of this.links.values()) {
        const denial = matcher.decideLink(path, target, need.isOwner);
        if (!denial) continue;
        const literal = { ...need, madeFrom: undefined, proven: true };
        this.use(
          target,
          denial.denied,
          literal,
          () => evidence,
          `the target of the hard link ${path}`,
        );
        changed = true;
      }
    }
  }

  private rules(ledger: Ledger): FileRule[] {
    const kept = this.base.rules
      .map((rule) => ({ ...rule, access: rule.access & ~(this.conflicts.get(rule)?.access ?? 0) }))
      .filter(({ access }) => access !== 0);
    const directories = new Set([...this.grants.keys()].flatMap(directoriesAbove));
    const added = [...this.grants]
      .sort(([, a], [, b]) => (a.path < b.path ? -1 : 1))
      .map(([glob, { access, path, evidence, why, kindUnknown }]): FileRule => {
        // What is only read is a file unless the trace shows otherwise; what is renamed may be either.
        const either = kindUnknown && (access & Access.WRITE || directories.has(glob));
        const widened = path && glob !== escapeGlob(path) ? `widened from ${path}` : undefined;
        const origin = ledger.cite(evidence, [why, widened].filter(Boolean).join('; '));
        return {
          path: either ? `${glob}{,/}` : glob,
          effect: 'allow',
          access,
          owner: false,
          origin,
        };
      });
    return [...kept, ...added];
  }

  private checkSize(size: number, evidence: () => Evidence): void {
    if (size <= MAX_RULES) return;
    const { file, line } = evidence();
    const reason = `the trace needs more than ${counted(MAX_RULES, 'file rule')}; cover the large directories with a rule in --base`;
    throw new InputError(reason, { file, line });
  }
}

/** `/a` and `/a/b` for `/a/b/c` or `/a/b/`. */
function directoriesAbove(glob: string): string[] {
  return [...glob.matchAll(/(?<=.)\//g)].map(({ index }) => glob.slice(0, index));
}
