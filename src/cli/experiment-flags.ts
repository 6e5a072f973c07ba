/** The flags of `vkrun bench` that become an experiment's settings. */
import { InputError } from '../input/errors.js';
import { quote } from '../input/suggest.js';
import type { ExperimentSettings } from '../runtime/experiments/experiment.js';
import { EXPERIMENTS, type ExperimentName } from '../runtime/experiments/registry.js';
import { SCHEDULER_POLICIES } from '../vki/sched/settings.js';
import { Flags } from './command.js';
import { parseChoices } from './figures-command.js';

const MAX_CPUS = 1024;
const MAX_COST_NS = 1_000_000;

const countsFlag = Flags.custom<number[], { min: number; max: number }>({
  helpValue: 'N,...',
  parse: async (list, _, { min, max }) => [
    ...new Set(list.split(',').map((text) => parseCount(text, min, max))),
  ],
});

const countFlag = Flags.custom<number, { min: number; max: number }>({
  helpValue: 'N',
  parse: async (text, _, { min, max }) => parseCount(text, min, max),
});

const COST = { min: 0, max: MAX_COST_NS };

export const EXPERIMENT_FLAGS = {
  groups: countsFlag({ summary: 'For hackbench: groups of 40 tasks', min: 1, max: 800 }),
  loops: countsFlag({ summary: 'For hackbench: messages between each pair', min: 1, max: 1e6 }),
  policies: Flags.custom({
    summary: `For hackbench: any of ${SCHEDULER_POLICIES.join(', ')}, or all`,
    helpValue: 'NAME,...',
    aliases: ['policy'],
    parse: async (list) => parseChoices('policy', list, SCHEDULER_POLICIES),
  })(),
  sleepers: countsFlag({
    summary: "For futex: the neighbour's sleeping threads",
    min: 0,
    max: 30000,
  }),
  'inline-ns': countFlag({ summary: 'For redirect: the cost of an inline hook', ...COST }),
  'ftrace-ns': countFlag({ summary: 'For redirect: the cost of an ftrace hook', ...COST }),
  'trap-ns': countFlag({ summary: 'For redirect: the cost of a trap', ...COST }),
  cpus: countFlag({ summary: "The host's CPUs", min: 1, max: MAX_CPUS }),
  'syscall-ns': countFlag({ summary: 'The cost of a syscall', ...COST, min: 1 }),
  'context-switch-ns': countFlag({ summary: 'The cost of a context switch', ...COST }),
};

/** Each flag is its setting's name with dashes. One that the experiment would ignore is refused. */
export function settingsFrom(
  flags: Readonly<Record<string, unknown>>,
  experiment: ExperimentName,
): ExperimentSettings {
  const known: readonly string[] = EXPERIMENTS[experiment].settings;
  const given = Object.keys(EXPERIMENT_FLAGS).filter((flag) => flags[flag] !== undefined);
  const settings = given.map((flag) => {
    const name = flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    if (!known.includes(name)) throw new InputError(`--${flag} does not apply to ${experiment}`);
    return [name, flags[flag]];
  });
  return Object.fromEntries(settings);
}

function parseCount(text: string, min: number, max: number): number {
  const count = /^\s*\d+\s*$/.test(text) ? Number(text) : NaN;
  if (count >= min && count <= max) return count;
  throw new InputError(`${quote(text)} is not a whole number from ${min} to ${max}`);
}
