/** A scenario as it is written. schemas/scenario.schema.json describes each key. */
import type { VkiConfig } from '../../vki/config/config.js';
import type { ContainerConfig } from '../container/config.js';
import type { SyscallEvent, Verdict } from '../events.js';
import type { HostConfig } from '../host-config.js';

export interface ScenarioConfig {
  readonly name?: string;
  readonly description?: string;
  readonly needs?: string;
  readonly host?: string | HostConfig;
  readonly containers?: Readonly<Record<string, string | ScenarioContainerConfig | null>>;
  readonly steps: readonly StepConfig[];
  readonly cases?: readonly CaseConfig[];
}

export interface ScenarioContainerConfig extends Omit<ContainerConfig, 'id'> {
  readonly config?: string;
  readonly stock?: boolean;
}

export interface StepConfig {
  readonly name?: string;
  readonly in?: string;
  readonly run?: string;
  readonly start?: string;
  readonly update?: string;
  readonly vki?: string | VkiConfig;
  readonly kill?: string;
  readonly signal?: string | number;
  readonly delete?: string;
  readonly expect?: ExpectConfig;
  readonly standIn?: boolean;
}

export interface CaseConfig {
  readonly name: string;
  readonly stock?: boolean;
  readonly vki?: string | VkiConfig;
  readonly stopped?: StoppedConfig;
}

export type Layer = NonNullable<SyscallEvent['by']>;

export interface StoppedConfig extends Omit<CallExpectConfig, 'by' | 'ret' | 'data'> {
  readonly by: Layer | 'isolation';
}

export interface CallExpectConfig {
  readonly call?: string;
  readonly ret?: number | bigint;
  readonly errno?: string;
  readonly verdict?: Verdict;
  readonly by?: Layer;
  readonly rule?: string;
  readonly capability?: string;
  readonly escalation?: boolean;
  readonly reason?: TextParts;
  readonly data?: TextMatch;
}

export interface ExpectConfig extends CallExpectConfig {
  readonly blocked?: boolean;
  readonly error?: TextParts;
  readonly notices?: TextParts;
  readonly log?: TextParts;
  readonly stdout?: TextMatch;
  readonly stderr?: TextMatch;
  readonly state?: 'running' | 'stopped' | 'deleted';
  readonly status?: number;
  readonly files?: Readonly<Record<string, boolean | TextMatch>>;
  readonly sysctls?: Readonly<Record<string, string | number>>;
}

/** A string is the whole text. */
export type TextMatch = string | TextParts;

export interface TextParts {
  readonly contains?: string | readonly string[];
  readonly lacks?: string | readonly string[];
}
