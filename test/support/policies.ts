/** Builds policies for tests, asks them for verdicts, and generates random ones. */
import fc from 'fast-check';
import { documentOf } from '../../src/input/document.js';
import type { VkiConfig } from '../../src/vki/config/config.js';
import { parsePolicy, policyFromDocument } from '../../src/vki/config/load.js';
import { type ExportOptions, exportPolicy } from '../../src/vki/export/export.js';
import { actionName } from '../../src/vki/policy/action.js';
import { FileMatcher } from '../../src/vki/policy/files.js';
import { escapeGlob } from '../../src/vki/policy/glob.js';
import { EVERY_ACCESS } from '../../src/vki/policy/letters.js';
import type { Policy } from '../../src/vki/policy/policy.js';
import { accessLetters } from '../../src/abi/access.js';
import { compileSyscalls, decideSyscall } from '../../src/vki/policy/syscalls.js';

export const vki = (config: VkiConfig) =>
  policyFromDocument(documentOf(config, 'test.vki.yaml')).policy;
export const read = (text: string, file = 'policy') => parsePolicy({ text, file });
export const messages = ({ warnings }: { warnings: readonly { message: string }[] }) =>
  warnings.map(({ message }) => message).join('\n');

export function verdict(policy: Policy, name: string, ...args: (number | bigint)[]) {
  const entry = compileSyscalls(policy)(name);
  return actionName(decideSyscall(entry, (index) => BigInt(args[index] ?? 0)).action);
}

/** The letters that the policy refuses on a path. */
export function refused(policy: Policy, path: string, isOwner = false) {
  return accessLetters(
    new FileMatcher(policy.files).decide(path, EVERY_ACCESS, isOwner)?.denied ?? 0,
  );
}

export const globMatches = (glob: string, path: string) =>
  refused(vki({ files: { rules: [{ path: glob, deny: 'r' }] } }), path) === 'r';

/** The export. In a property, a policy that is refused as too large for a filter is drawn again. */
export function exportedWithinLimits(policy: Policy, options: ExportOptions) {
  try {
    return exportPolicy(policy, options).text;
  } catch (error) {
    fc.pre(!String(error).includes('would need more than the limit'));
    throw error;
  }
}

/** Numbers on both sides of the boundaries that rules and 32-bit halves make. */
export const EDGES = [
  0n,
  1n,
  2n,
  3n,
  6n,
  2n ** 32n - 1n,
  2n ** 32n,
  2n ** 32n + 2n,
  2n ** 64n - 1n,
];

const edge = fc.constantFrom(...EDGES);
const index = fc.integer({ min: 0, max: 1 });
const condition = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      index,
      op: fc.constantFrom('eq', 'ne', 'lt', 'le', 'gt', 'ge'),
      value: edge,
    }),
  },
  fc.tuple(index, fc.constantFrom(1n, 3n, 6n, 2n ** 32n + 2n), edge).map(([at, mask, value]) => ({
    index: at,
    op: 'maskedEq' as const,
    mask,
    value: value & mask,
  })),
);

export const syscallRules = (names: string[], actions: string[]) =>
  fc.array(
    fc.record({
      names: fc.subarray(names, { minLength: 1 }),
      action: fc.constantFrom(...actions),
      args: fc.array(condition, { maxLength: 2 }),
    }),
    { maxLength: 4 },
  );

const joined = (part: fc.Arbitrary<string>, maxLength: number) =>
  fc.array(part, { maxLength }).map((parts) => parts.join(''));

const atom = fc.constantFrom('a', 'b', '/', '*', '**', '?', '[ab]', '[^a]', '[a-c]');
const choice = fc
  .array(joined(atom, 2), { minLength: 2, maxLength: 3 })
  .map((each) => `{${each.join()}}`);

export const globs = joined(fc.oneof({ weight: 4, arbitrary: atom }, choice), 5).map((glob) =>
  `/${glob}`.replace(/^\/+/, '/'),
);

/** Every path of up to three characters after the root, over the letters that `globs` uses. */
export const SHORT_PATHS = [0, 1, 2, 3]
  .flatMap((length) =>
    Array.from({ length }).reduce<string[]>(
      (all) => all.flatMap((path) => [...'abcx/'].map((char) => path + char)),
      ['/'],
    ),
  )
  .filter((path) => !path.includes('//'));

/** Names with whatever could end a quoted string or start a glob, a variable or a comment. */
export const awkwardPaths = joined(
  fc.constantFrom(...' "\',\\*?[]{}@#^$()!=-\n\t\x1bnx0é\udcff', '@{HOME}', '->'),
  6,
).map((name) => `/d/f${name}`);

export const fileRules = fc.array(
  fc
    .tuple(
      fc.oneof(globs, awkwardPaths.map(escapeGlob)),
      fc.constantFrom('allow', 'deny'),
      fc.constantFrom('r', 'w', 'a', 'rw', 'xm', 'lk', 'rwxmlk'),
      fc.boolean(),
    )
    .map(([path, effect, letters, owner]) => ({ path, [effect]: letters, owner })),
  { maxLength: 5 },
);

const effect = fc.constantFrom('allow', 'deny');
const some = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const flags = fc.subarray(['ro', 'nosuid', 'bind', 'remount']);
const networkRule = fc.record({
  action: effect,
  family: some(fc.constantFrom('inet', 'inet6', 'unix', 'packet')),
  type: some(fc.constantFrom('stream', 'dgram', 'raw')),
});
const target = some(fc.constantFrom('/mnt/', '/mnt/**', '/a b/*/'));
const mountRule = fc.oneof(
  fc.record({
    action: effect,
    fstype: some(fc.constantFrom('tmpfs', '{proc,sysfs}')),
    source: some(fc.constantFrom('/dev/*', 'none')),
    target,
    options: some(flags),
    optional: some(fc.subarray(['nodev', 'noexec'])),
  }),
  fc.record({ action: effect, operation: fc.constantFrom('umount', 'pivot_root'), target }),
);

/** vKIs with only what an AppArmor profile can say. */
export const confinements: fc.Arbitrary<VkiConfig> = fc.record({
  capabilities: fc.subarray(['CAP_CHOWN', 'CAP_KILL', 'CAP_NET_RAW']),
  files: fc.record({ default: effect, rules: fileRules }),
  network: fc.record({ default: effect, rules: fc.array(networkRule, { maxLength: 3 }) }),
  mounts: fc.record({ default: effect, rules: fc.array(mountRule, { maxLength: 3 }) }),
});
