/** The user-space policy component: rules and callbacks that retune a container from its metrics. */
import type { Task } from '../../hostkernel/task/task.js';
import type { MemoryMetrics, PrivateMemory } from './private-memory.js';
import type { MemoryRule, MemoryTunables } from './settings.js';

/** Returns the settings to change, if any. They stay until something else changes them. */
export type MemoryCallback = (
  metrics: MemoryMetrics,
  tunables: Required<MemoryTunables>,
) => MemoryTunables | undefined;

export interface SavedMemoryPolicy {
  readonly holding: readonly number[];
  readonly displaced: MemoryTunables;
}

export class MemoryPolicy {
  private readonly callbacks = new Set<MemoryCallback>();
  private rules: readonly MemoryRule[] = [];
  /** The indexes of the rules whose conditions hold, and the values that they took the place of. */
  private holding: readonly number[] = [];
  private displaced: MemoryTunables = {};

  constructor(private readonly memory: PrivateMemory) {}

  /** Calls `callback` whenever the container's memory has changed. Returns how to stop that. */
  watch(callback: MemoryCallback): () => void {
    this.callbacks.add(callback);
    return () => void this.callbacks.delete(callback);
  }

  /** Undoes the old rules, makes `changes`, and lays the new rules over the result. */
  replaceRules(rules: readonly MemoryRule[], changes: MemoryTunables): void {
    this.hold([]);
    this.memory.tune(changes);
    this.rules = rules;
    this.applyRules();
  }

  /** Runs the rules and then the callbacks. `task` is the one whose memory changed. */
  evaluate(task: Task): void {
    if (this.rules.length + this.callbacks.size === 0) return;
    const { memory } = this;
    const before = memory.tunables;
    this.applyRules();
    for (const callback of this.callbacks) {
      memory.tune(callback(memory.metrics, memory.tunables) ?? {});
    }
    const changes = Object.entries(memory.tunables).filter(
      ([name, value]) => value !== before[name as keyof MemoryTunables],
    );
    if (changes.length === 0) return;
    task.kernel.notify({
      event: 'memory-policy',
      task,
      message: `the memory policy set ${changes.map((change) => change.join(' to ')).join(', ')}`,
      details: { set: Object.fromEntries(changes), metrics: memory.metrics },
    });
  }

  save(): SavedMemoryPolicy {
    return { holding: this.holding, displaced: this.displaced };
  }

  restore(saved: SavedMemoryPolicy): void {
    ({ holding: this.holding, displaced: this.displaced } = saved);
  }

  private applyRules(): void {
    const { metrics } = this.memory;
    const holding = this.rules.flatMap((rule, index) => (holds(rule, metrics) ? [index] : []));
    if (holding.join() !== this.holding.join()) this.hold(holding);
  }

  /** Puts back what the rules displaced, and applies these in order, so that the last wins. */
  private hold(holding: readonly number[]): void {
    const { memory } = this;
    memory.tune(this.displaced);
    const { overcommit, thp, ...limit } = memory.tunables;
    const sets = holding.flatMap((index) => this.rules[index]?.set ?? []);
    const touches = (key: keyof MemoryTunables): boolean => sets.some((set) => key in set);
    this.displaced = {
      ...(touches('overcommit') && { overcommit }),
      ...(touches('thp') && { thp }),
      ...((touches('overcommitRatio') || touches('overcommitKbytes')) && limit),
    };
    for (const set of sets) memory.tune(set);
    this.holding = holding;
  }
}

function holds({ when }: MemoryRule, metrics: MemoryMetrics): boolean {
  const { metric, above = -Infinity, below = Infinity } = when;
  return metrics[metric] > above && metrics[metric] < below;
}
