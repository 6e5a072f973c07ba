/** Writes a policy's file, capability, network and mount rules as an AppArmor profile. */
import { Access, accessLetters } from '../../abi/access.js';
import { capNames } from '../../abi/capabilities.js';
import { MS_REMOUNT } from '../../abi/constants/mount.js';
import type { Warning } from '../../input/errors.js';
import { parseGlob } from '../policy/glob.js';
import { mountOptionNames } from '../policy/mount-options.js';
import type {
  FileRule,
  MountOptions,
  MountRule,
  NetworkRule,
  Policy,
  RuleSet,
} from '../policy/policy.js';
import { denies } from '../policy/rule-set.js';
import { familyName, socketTypeName } from '../policy/socket-names.js';
import { mountPatterns, spillsOver, SPLIT_WARNING } from './mount-patterns.js';
import { quoteGlob, rootedGlobs } from './write-glob.js';

/** AppArmor checks the descriptors that the workload inherits, and closes those that it refuses. */
const STANDARD_STREAMS = '/dev/{null,console,tty,pts/[0-9]*}';

/** `name` must need no quoting. `forRuntime` adds what a runtime needs to hand over the streams. */
export function exportAppArmor(
  policy: Policy,
  name: string,
  forRuntime: boolean,
  warnings: Warning[],
): string {
  const { files, network, mounts, capabilities } = policy;
  const addsStreams = forRuntime && files.default === 'deny';
  if (addsStreams) {
    warnings.push({
      message: `added rw on ${STANDARD_STREAMS}, the standard streams that a runtime passes in`,
    });
  }
  warnOfImpliedMapping(files, warnings);
  for (const rule of mounts.rules) warnOfSpill(rule, warnings);
  const sections = [
    capNames(capabilities.ceiling).map(
      (each) => `capability ${each.slice('CAP_'.length).toLowerCase()}`,
    ),
    ruleLines(network, ['network'], networkRule),
    ruleLines(mounts, ['mount', 'umount', 'pivot_root'], mountRule),
    // A vKI does not rule on these. The container's own processes are all that it can see.
    [
      'signal (receive)',
      `signal (send) peer=${name}`,
      'ptrace (readby, tracedby)',
      `ptrace (read, trace) peer=${name}`,
    ],
    [...ruleLines(files, ['file'], fileRule), ...(addsStreams ? [`${STANDARD_STREAMS} rw`] : [])],
  ];
  const body = sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `  ${line},\n`).join(''));
  // Without this line, mainline kernels do not enforce network rules.
  const abi = denies(network) ? 'abi <abi/3.0>,\n\n' : '';
  return `${abi}profile ${name} flags=(attach_disconnected,mediate_deleted) {\n${body.join('\n')}}\n`;
}

function ruleLines<Rule extends { effect: 'allow' | 'deny' }>(
  ruleSet: RuleSet<Rule>,
  everything: readonly string[],
  write: (rule: Rule) => string[],
): string[] {
  const open = ruleSet.default === 'allow';
  const lines = ruleSet.rules.flatMap((rule) => {
    if (rule.effect === 'deny') return write(rule).map((line) => `deny ${line}`);
    return open ? [] : write(rule);
  });
  return [...new Set([...(open ? everything : []), ...lines])];
}

function fileRule({ path, effect, access, owner, origin }: FileRule): string[] {
  const letters = accessLetters(access);
  const mode = effect === 'allow' ? letters.replace('x', 'ix') : letters;
  return rootedGlobs(parseGlob(path, origin)).map(
    (glob) => `${owner ? 'owner ' : ''}${quoteGlob(glob)} ${mode}`,
  );
}

function networkRule({ family, type }: NetworkRule): string[] {
  // Alone, "packet" would be read as the family.
  const ambiguous = family === undefined && type !== undefined && socketTypeName(type) === 'packet';
  const families = ambiguous
    ? ['inet', 'packet']
    : [family === undefined ? '' : familyName(family)];
  const kind = type === undefined ? '' : socketTypeName(type);
  return families.map((each) => words('network', each, kind));
}

function mountRule(rule: MountRule): string[] {
  const { operation, fstype, source, target, options, origin } = rule;
  // The parser refuses a rule that can match nothing, such as one for a bind of some type.
  if (options?.required && patternsOf(rule, options).length === 0) return [];
  const glob = (prefix: string, text: string | undefined): string =>
    text === undefined ? '' : prefix + quoteGlob(parseGlob(text, origin));
  if (operation !== 'mount') return [words(operation, glob('oldroot=', source), glob('', target))];
  const isRemount = options?.required === MS_REMOUNT && options.optional === 0;
  if (isRemount && !fstype && !source) return [words('remount', glob('', target))];
  const conditions = [glob('fstype=', fstype), options ? optionConditions(options) : ''];
  return [words('mount', ...conditions, glob('', source), glob('-> ', target))];
}

function optionConditions({ required, optional }: MountOptions): string {
  const list = (flags: number): string => `(${mountOptionNames(flags).join(', ') || 'rw'})`;
  return words(
    required || !optional ? `options=${list(required)}` : '',
    optional ? `options in ${list(optional)}` : '',
  );
}

function warnOfImpliedMapping(files: RuleSet<FileRule>, warnings: Warning[]): void {
  const rule = files.rules.find(
    ({ effect, access }) =>
      effect === 'allow' && (access & (Access.EXEC | Access.MMAP_EXEC)) === Access.EXEC,
  );
  if (!rule || files.default === 'allow') return;
  const message = "x is written as AppArmor's ix, which also allows m";
  warnings.push({ message, origin: rule.origin });
}

function warnOfSpill(rule: MountRule, warnings: Warning[]): void {
  const { options, origin } = rule;
  if (!options || !spillsOver(options.required, patternsOf(rule, options))) return;
  warnings.push({ message: SPLIT_WARNING, origin });
}

function patternsOf(rule: MountRule, { required, optional }: MountOptions): MountOptions[] {
  return mountPatterns(required | optional, optional, rule);
}

function words(...parts: string[]): string {
  return parts.filter(Boolean).join(' ');
}
