/** One container and its script, as both the emulator and Linux are given it. */
import { capSet, type Capability } from '../src/abi/capabilities.js';
import { documentOf } from '../src/input/document.js';
import { readContainer, type ContainerConfig } from '../src/runtime/container/config.js';
import type { ContainerSpec } from '../src/runtime/container/spec.js';
import { parsePolicy } from '../src/vki/config/load.js';
import { parseScript, type CallLine } from '../src/trace/script.js';

export interface Case {
  readonly name: string;
  /** One call a line, with no results, variables or directives. A comment may be a {@link Remark}. */
  readonly script: string;
  readonly config: ContainerConfig;
  readonly capabilities: readonly Capability[];
  /** Linux gets this text, and the emulator imports it. */
  readonly profile?: { readonly kind: 'seccomp' | 'apparmor'; readonly text: string };
  /** The emulator gets `config.vki`, and Linux the profiles that are exported from it. */
  readonly exported?: boolean;
  /** The emulator loads no vKI, and so has no ceiling. */
  readonly stock?: boolean;
  /** The host's vm.overcommit_memory. */
  readonly overcommit?: number;
}

/** What a line says cannot be the same twice: the bytes that it gets, or its result as well. */
export type Remark = 'any bytes' | 'any value';

export interface Step extends CallLine {
  readonly remark: Remark | undefined;
}

export function stepsOf({ name, script }: Case): Step[] {
  const text = script.split('\n');
  return parseScript(script, { file: name }).map((line) => {
    if (line.kind !== 'call') throw new Error(`${name}: Linux cannot run !${line.name}`);
    const remark = /# (any bytes|any value)$/.exec(text[(line.origin.line ?? 0) - 1] ?? '')?.[1];
    return { ...line, remark: remark as Remark | undefined };
  });
}

export function specOf({ name, config, capabilities, profile, stock }: Case): ContainerSpec {
  const vki = { ...(config.vki as object), capabilities };
  const { spec } = readContainer(documentOf({ ...config, vki }, name), 'conformance');
  if (!profile) return { ...spec, stock };
  const source = { text: profile.text, file: `${name}.${profile.kind}` };
  return { ...spec, policy: parsePolicy(source, { capabilities: capSet(capabilities) }).policy };
}

export function hostSysctls({ overcommit = 0 }: Case): Record<string, string> {
  return {
    'vm.overcommit_memory': String(overcommit),
    // Scripts commit in units of 128 MiB, so the guest's own few MiB never tip the balance.
    'vm.overcommit_kbytes': String(480 * 1024),
  };
}
