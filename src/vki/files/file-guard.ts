/** Holds a container's file accesses against its rules. */
import { accessLetters, type AccessMask } from '../../abi/access.js';
import type { Errno } from '../../abi/errno.js';
import { pathName, ruledName } from '../../hostkernel/fs/d-path.js';
import type { Path } from '../../hostkernel/fs/mount.js';
import type { Intent, NewName, RecordedUse } from '../../hostkernel/fs/text.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Counters } from '../counters.js';
import { decideFile, type FileDenial } from '../policy/files.js';
import { type FileRule, type Policy, type RuleSet } from '../policy/policy.js';
import type { InodeTables } from './inode-tables.js';
import { IOP_VK_DIRECTORY, IOP_VK_FILE } from './sensitive-bits.js';

export class FileGuard {
  private readonly ruleSet: RuleSet<FileRule>;
  private readonly allowsByDefault: boolean;
  /**
   * Whether a hard link may give no access that its target lacks, as in AppArmor. A vKI that only
   * denies lets the link be made, since its denials follow the file there.
   */
  private readonly limitsLinks: boolean;

  constructor(
    { files, hasAppArmor }: Policy,

    readonly tables: InodeTables,
    private readonly counters: Counters,
  ) {
    this.ruleSet = files;
    this.allowsByDefault = files.default === 'allow';
    this.limitsLinks = hasAppArmor === true || !this.allowsByDefault;
  }

  check(task: Task, path: Path, { access, newName }: Intent): Errno | undefined {
    const { inode } = path.dentry;
    const marked = (inode.opflags & (newName ? IOP_VK_DIRECTORY : IOP_VK_FILE)) !== 0;
    if (!marked && this.allowsByDefault && !newName?.linkTo) return undefined;
    // Pipes and sockets have no path for a rule to name.
    if (access === 0 || inode.sb.type === 'anon') return undefined;
    if (newName) return this.checkNewName(task, path, access, newName);
    const use = { path: ruledName(path), access, isOwner: inode.uid === task.cred.fsuid };
    return this.checkName(task, use) ?? this.checkPast(task, use, this.tables.lastingNames(inode));
  }

  /** Decides by the name alone, as AppArmor does. */
  checkName(task: Task, { path, access, isOwner, linkTo }: RecordedUse): Errno | undefined {
    const { matcher } = this.tables;
    const rules = matcher.matching(path);
    this.exercise(rules, access);
    const denial =
      linkTo === undefined
        ? decideFile(this.ruleSet, rules, access, isOwner)
        : matcher.decideLink(path, linkTo, isOwner);
    if (!denial) return undefined;
    const letters = accessLetters(denial.denied);
    const link = linkTo === undefined ? '' : `, as a hard link to ${linkTo}`;
    const reason = denial.explicit
      ? `the rule denies ${letters} on`
      : `no rule allows ${letters} on`;
    return this.refuse(task, path, denial, `${reason} ${path}${link}`);
  }

  private checkNewName(
    task: Task,
    directory: Path,
    access: AccessMask,
    made: NewName,
  ): Errno | undefined {
    const leaf = made.name + (made.directory ? '/' : '');
    const use = {
      path: ruledName(directory) + leaf,
      access,
      isOwner: made.uid === task.cred.fsuid,
      linkTo: this.limitsLinks && made.linkTo ? pathName(made.linkTo).name : undefined,
    };
    if (use.linkTo === '/') {
      // apparmor_parser pairs `l` with every target but this one.
      const denial = { denied: access, origin: this.ruleSet.defaultOrigin, explicit: false };
      return this.refuse(task, use.path, denial, 'no rule allows a hard link to /');
    }
    const past = this.tables.lastingNames(directory.dentry.inode).map((name) => name + leaf);
    return this.checkName(task, use) ?? this.checkPast(task, use, past);
  }

  /** A denial under any name that the file has had holds under this one too. */
  private checkPast(task: Task, use: RecordedUse, names: readonly string[]): Errno | undefined {
    for (const name of names) {
      if (name === use.path) continue;
      const rules = this.tables.denialsOf(name);
      const denial = decideFile(
        { ...this.ruleSet, default: 'allow' },
        rules,
        use.access,
        use.isOwner,
      );
      if (!denial) continue;
      const reason = `the rule denies ${accessLetters(denial.denied)} on ${name}`;
      return this.refuse(
        task,
        use.path,
        denial,
        `${reason}, and ${use.path} is the same file`,
        name,
      );
    }
    return undefined;
  }

  private exercise(rules: readonly FileRule[], access: AccessMask): void {
    for (const rule of rules) if (rule.access & access) this.counters.exercised.add(rule.origin);
  }

  private refuse(
    task: Task,
    path: string,
    denial: FileDenial,
    reason: string,
    sameFileAs?: string,
  ): Errno {
    const rule = denial.origin;
    this.counters.exercised.add(rule);
    const access = accessLetters(denial.denied);
    const details = { path, access, ...(sameFileAs !== undefined && { sameFileAs }) };
    if (task.call) task.call.ruling = { verdict: 'deny', by: 'file', rule, reason, ...details };
    return 'EACCES';
  }
}
