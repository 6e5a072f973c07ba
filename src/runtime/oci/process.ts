/** The `process` section of a config.json. */
import {
  CAPABILITIES,
  capNames,
  type CapSet,
  capSet,
  parseCapability,
} from '../../abi/capabilities.js';
import { constantValue } from '../../abi/constant-value.js';
import { NO_LIMIT, type Rlimit } from '../../hostkernel/task/rlimits.js';
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';
import type { ProcessSpec } from '../container/spec.js';
import type { CapabilitySetName, OciProcess } from './config.js';

export function readProcess(
  document: Document,
  config: Partial<OciProcess> = {},
  warnings: Warning[],
): ProcessSpec {
  const { uid = 0, gid = 0, umask = 0o022, additionalGids: groups } = config.user ?? {};
  // The bounding set is also the policy's, whose reader has warned about it.
  const read = (set: CapabilitySetName): CapSet =>
    readCapabilities(
      document.at(['capabilities', set]),
      config.capabilities?.[set] ?? [],
      set === 'bounding' ? [] : warnings,
    );
  const [permitted, effective] = [read('permitted'), read('effective')];
  if (effective & ~permitted) {
    const names = capNames(effective & ~permitted).join(', ');
    const message = `runc refuses effective capabilities that are not permitted: ${names}`;
    warnings.push({ message, origin: document.originOf(['capabilities', 'effective']) });
  }
  for (const [index, variable] of (config.env ?? []).entries()) {
    if (/^[^=]+=/.test(variable)) continue;
    document.fail(['env', index], `an environment variable is NAME=VALUE, not ${quote(variable)}`);
  }
  return {
    user: {
      ...{ uid, gid, groups },
      ...{ bounding: read('bounding'), permitted, effective },
      ...{ inheritable: read('inheritable'), ambient: read('ambient') },
    },
    cwd: config.cwd ?? '/',
    umask: umask & 0o777,
    env: config.env ?? [],
    noNewPrivileges: config.noNewPrivileges ?? false,
    rlimits: readRlimits(document.at(['rlimits']), config.rlimits),
    oomScoreAdj: config.oomScoreAdj,
    args: config.args,
  };
}

/** The specification makes an unknown capability a warning, and no error. */
function readCapabilities(list: Document, names: readonly string[], warnings: Warning[]): CapSet {
  return capSet(
    names.flatMap((name, index) => {
      const capability = parseCapability(name);
      if (capability) return [capability];
      const message = `ignored: ${unknownWord('capability', name, CAPABILITIES)}`;
      warnings.push({ message, origin: list.originOf([index]) });
      return [];
    }),
  );
}

function readRlimits(document: Document, list: OciProcess['rlimits'] = []): Map<number, Rlimit> {
  const rlimits = new Map<number, Rlimit>();
  // A tool written in JavaScript rounds "unlimited" up past 64 bits.
  const clamp = (value: number | bigint): bigint =>
    value > NO_LIMIT.hard ? NO_LIMIT.hard : BigInt(value);
  for (const [index, { type, soft, hard }] of list.entries()) {
    const resource = Number(constantValue(type));
    if (rlimits.has(resource)) document.fail([index], `${type} is given twice`);
    if (soft > hard) document.fail([index], `the soft limit of ${type} is above its hard limit`);
    rlimits.set(resource, { soft: clamp(soft), hard: clamp(hard) });
  }
  return rlimits;
}
