/** Compares two sets of mount rules over every type, source, target and set of flags. */
import * as ms from '../../../abi/constants/mount.js';
import { InputError, type Origin } from '../../../input/errors.js';
import { intersect, partition, type Region } from '../../../vki/policy/arguments.js';
import { parseGlob } from '../../../vki/policy/glob.js';
import { mountOptionNames } from '../../../vki/policy/mount-options.js';
import { decideMount, type MountRequest } from '../../../vki/policy/mounts.js';
import type { MountOptions, MountRule, RuleSet } from '../../../vki/policy/policy.js';
import { type PolicyChange, refusalChange } from './change.js';
import { witnesses } from './witnesses.js';

const PROPAGATION = [ms.MS_UNBINDABLE, ms.MS_PRIVATE, ms.MS_SLAVE, ms.MS_SHARED];
const KIND_FLAGS = [ms.MS_REMOUNT, ms.MS_BIND, ms.MS_MOVE, ...PROPAGATION].reduce((a, b) => a | b);
/** The flags that rules can see, for each kind of mount. */
const KINDS: readonly MountOptions[] = [
  { required: 0, optional: ~KIND_FLAGS },
  { required: ms.MS_REMOUNT, optional: ~ms.MS_REMOUNT },
  { required: ms.MS_BIND, optional: ms.MS_REC },
  { required: ms.MS_MOVE, optional: 0 },
  ...PROPAGATION.map((required) => ({ required, optional: ms.MS_REC | ms.MS_SILENT })),
];
const MAX_REQUESTS = 200_000;

/** One change, with a request that shows it, for each rule or default that refuses on one side. */
export function diffMounts(before: RuleSet<MountRule>, after: RuleSet<MountRule>): PolicyChange[] {
  const changes = new Map<string, PolicyChange>();
  for (const operation of ['mount', 'umount', 'pivot_root'] as const) {
    const rules = [...before.rules, ...after.rules].filter((rule) => rule.operation === operation);
    for (const request of requests(operation, rules, after.defaultOrigin)) {
      const [a, b] = [decideMount(before, request), decideMount(after, request)];
      for (const change of refusalChange('mount', describe(request), a, b)) {
        const key = [operation, change.direction, change.before.rule, change.after.rule].join();
        if (!changes.has(key)) changes.set(key, change);
      }
    }
  }
  return [...changes.values()];
}

/** One request for each combination of rules that can match together. */
function requests(
  operation: MountRule['operation'],
  rules: readonly MountRule[],
  origin: Origin,
): MountRequest[] {
  const names = (field: 'fstype' | 'source' | 'target'): string[] => {
    const globs = rules.flatMap((rule) => rule[field] ?? []).map((glob) => parseGlob(glob));
    return witnesses(globs, field === 'target' ? 'path' : 'text', origin).map(({ text }) => text);
  };
  const [types, sources, targets] = [names('fstype'), names('source'), names('target')];
  const flagSets = operation === 'mount' ? flagWitnesses(rules, origin) : [0];
  checkSize(types.length * sources.length * targets.length * flagSets.length, origin);
  return flagSets.flatMap((flags) =>
    types.flatMap((fstype) =>
      sources.flatMap((source) =>
        targets.map((target) => ({ operation, fstype, source, target, flags })),
      ),
    ),
  );
}

/** Options are a masked comparison, so the flags split as a syscall's argument does. */
function flagWitnesses(rules: readonly MountRule[], origin: Origin): number[] {
  const split = ({ required, optional }: MountOptions): Region[] => {
    const mask = BigInt(~optional >>> 0);
    const args = [{ index: 0, op: 'maskedEq', mask, value: BigInt(required) & mask }] as const;
    return partition([{ name: 'mount', action: { kind: 'allow' }, args, origin }]).map(
      ({ region }) => region,
    );
  };
  let regions = KINDS.flatMap((kind) => split(kind).slice(0, 1));
  for (const pieces of rules.flatMap(({ options }) => (options ? [split(options)] : []))) {
    regions = regions
      .flatMap((region) => pieces.map((piece) => intersect(region, piece)))
      .filter((region) => region !== undefined);
    checkSize(regions.length, origin);
  }
  return regions.map(([flags]) => Number(flags?.low));
}

function checkSize(count: number, origin: Origin): void {
  if (count <= MAX_REQUESTS) return;
  throw new InputError(
    `the mount rules combine in more than the limit of ${MAX_REQUESTS} ways`,
    origin,
  );
}

function describe({ operation, fstype, source, target, flags = 0 }: MountRequest): string {
  const options = mountOptionNames(flags).join() || (flags ? `0x${flags.toString(16)}` : '');
  return [operation, fstype && `-t ${fstype}`, options && `-o ${options}`, source, target]
    .filter(Boolean)
    .join(' ');
}
