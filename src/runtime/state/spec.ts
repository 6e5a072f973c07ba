/** The part of a container's spec that is still needed once it has been set up. */
import { resolve } from 'node:path';
import type { Origin } from '../../input/errors.js';
import type { Image } from '../../input/image/image.js';
import type { ScriptStart } from '../../trace/script.js';
import { deserializePolicy, serializePolicy } from '../../vki/config/stored.js';
import { scriptProgram } from '../container/config-process.js';
import type { Container } from '../container/container.js';
import type { ContainerSpec, ProcessSpec, Program } from '../container/spec.js';
import { CAPABILITY_SETS, type CapabilitySetsRecord } from './objects/credentials.js';
import { restoreRlimit, type RlimitRecord, saveRlimit } from './objects/tasks.js';
import { type Fields, fromDecimals, pick, toDecimals } from './values.js';

const PROCESS_FIELDS = ['cwd', 'umask', 'env', 'noNewPrivileges', 'oomScoreAdj', 'args'] as const;

export interface SpecRecord extends Fields<ProcessSpec, typeof PROCESS_FIELDS> {
  readonly origin: Origin;
  /** The absolute path of its image. */
  readonly image?: string;
  readonly policy: string;
  readonly user: Pick<ProcessSpec['user'], 'uid' | 'gid' | 'groups'>;
  readonly capabilities?: CapabilitySetsRecord;
  readonly rlimits: readonly [resource: number, RlimitRecord][];
  readonly program?: ProgramRecord;
}

type ProgramRecord =
  | Exclude<Program, { kind: 'script' }>
  | {
      readonly kind: 'script';
      readonly text: string;
      readonly start: ScriptStart;
      readonly origin: Origin;
    };

/** `image` is the stored path, for a container whose image has not been opened this time. */
export function saveSpec({ spec, vki }: Container, image: string | undefined): SpecRecord {
  const { user, rlimits, program } = spec.process;
  const none = { inheritable: 0n, permitted: 0n, effective: 0n, bounding: 0n, ambient: 0n };
  return {
    ...pick(spec.process, PROCESS_FIELDS),
    origin: spec.origin,
    image: spec.image ? resolve(spec.image.path) : image,
    policy: serializePolicy(vki?.policy ?? spec.policy),
    user: pick(user, ['uid', 'gid', 'groups']),
    capabilities:
      user.bounding === undefined ? undefined : toDecimals({ ...none, ...user }, CAPABILITY_SETS),
    rlimits: [...rlimits].map(([resource, limit]) => [resource, saveRlimit(limit)]),
    program: program && saveProgram(program),
  };
}

/** What only setting up uses, such as mounts and files, comes back empty. */
export function restoreSpec(
  id: string,
  record: SpecRecord,
  image: Image | undefined,
): ContainerSpec {
  const { origin, user, capabilities, rlimits, program } = record;
  return {
    ...{ id, origin, image, policy: deserializePolicy(record.policy) },
    ...{ files: [], mounts: [], maskedPaths: [], readonlyPaths: [], sysctls: [] },
    ...{ readonlyRoot: false, resources: {} },
    process: {
      ...pick(record, PROCESS_FIELDS),
      user: { ...user, ...(capabilities && fromDecimals(capabilities, CAPABILITY_SETS)) },
      rlimits: new Map(rlimits.map(([resource, limit]) => [resource, restoreRlimit(limit)])),
      program:
        program?.kind === 'script'
          ? scriptProgram(program.text, program.start, program.origin)
          : program,
    },
  };
}

function saveProgram(program: Program): ProgramRecord {
  if (program.kind === 'script') return pick(program, ['kind', 'text', 'start', 'origin']);
  return program.kind === 'replay' ? { ...program, trace: resolve(program.trace) } : program;
}
