/** A scenario by its meaning: loaded, checked, and ready to be played on a fresh host. */
import type { Document } from '../../input/document.js';
import type { Origin } from '../../input/errors.js';
import type { ScriptLine } from '../../trace/script.js';
import type { Policy } from '../../vki/policy/policy.js';
import type { ContainerSpec, Program } from '../container/spec.js';
import type { HostSpec } from '../host.js';
import type { ExpectConfig, StoppedConfig } from './config.js';

/** The subject of a step that runs outside every container. */
export const HOST = 'host';

export interface Scenario {
  readonly name: string;
  readonly origin: Origin;
  readonly host: HostSpec;
  /** A case changes the first. */
  readonly containers: readonly ContainerSpec[];
  readonly steps: readonly Step[];
  /** The steps are not meant to succeed, but to be stopped in this way. */
  readonly stopped?: Written<StoppedConfig>;
}

/** A checked part of a file, with the document that says where each of its keys stands. */
export interface Written<T> {
  readonly config: T;
  readonly document: Document;
}

export interface Step {
  readonly name?: string;
  readonly origin: Origin;
  /** A container's id, or {@link HOST}. */
  readonly subject: string;
  readonly action: Action;
  readonly expect: Written<ExpectConfig>;
  readonly standIn?: boolean;
}

export type Action =
  | { readonly kind: 'run'; readonly lines: readonly ScriptLine[] }
  | { readonly kind: 'start'; readonly program: Program }
  | { readonly kind: 'update'; readonly policy: Policy }
  | { readonly kind: 'kill'; readonly signal: number }
  | { readonly kind: 'delete' | 'look' };

/** The script that a step runs, be it its own or its container's. */
export function linesOf({ action }: Step): readonly ScriptLine[] {
  const source = action.kind === 'start' ? action.program : action;
  return 'lines' in source ? source.lines : [];
}

/** The same scenario with its first container changed. */
export function withFirst(scenario: Scenario, changes: Partial<ContainerSpec>): Scenario {
  const containers = scenario.containers.map((spec, n) => (n ? spec : { ...spec, ...changes }));
  return { ...scenario, containers };
}
