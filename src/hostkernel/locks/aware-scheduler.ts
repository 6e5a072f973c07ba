/**
 * The published study's lock-contention-aware scheduling, on top of the host's own scheduler. Tasks
 * that wait much for locks are confined to a special set of cores, which limits how many contend.
 */
import type { Cpu } from '../sched/cpu.js';
import type { SchedObserver, Scheduler } from '../sched/scheduler.js';
import type { Task } from '../task/task.js';
import { BoundSearch } from './bound-search.js';

/** A task that waits for more than this share of a time slice is lock-bound. */
const THRESHOLD = 0.1;
/** What the study measured for moving a task between two cores of a chip. */
const MIGRATION_NS = 9300;

interface TaskState {
  sliceBegan: number;
  /** The bound when the slice began. A slice that spans a change says nothing about either. */
  sliceBound: number;
  waitedNs: number;
  waitingSince: number | undefined;
  qualified: boolean;
  /** The bound under which it last chose a core of the set; 0 before it has. */
  placedUnder: number;
}

export class AwareScheduler implements SchedObserver {
  /** The tasks that have moved to the special set. */
  readonly lockBound = new Set<Task>();
  /** When the set last changed its size or gained a task. */
  changedAt = 0;
  private readonly search: BoundSearch;
  private readonly states = new WeakMap<Task, TaskState>();

  constructor(private readonly scheduler: Scheduler) {
    this.search = new BoundSearch(scheduler.cpus.length);
    scheduler.observers.push(this);
  }

  /** The size of the special set, which exists only while some task needs it. */
  get specialCores(): number {
    return this.lockBound.size > 0 ? this.search.bound : 0;
  }

  /** migrate_to_special_cores, on the way to a lock. Returns what moving costs the task. */
  beforeLock(task: Task): number {
    const state = this.stateOf(task);
    const { bound } = this.search;
    if (!state.qualified || state.placedUnder === bound || task.se.preemptCount > 0) return 0;
    state.placedUnder = bound;
    if (!this.lockBound.has(task)) {
      this.lockBound.add(task);
      this.splitDomains();
    }
    return this.moveToEmptiest(task, this.scheduler.cpus.slice(0, bound)) ? MIGRATION_NS : 0;
  }

  setWaiting(task: Task, waiting: boolean): void {
    const state = this.stateOf(task);
    const { now } = this.scheduler;
    state.waitedNs += now - (state.waitingSince ?? now);
    state.waitingSince = waiting ? now : undefined;
  }

  /** A task alone on its CPU is never switched out here, so a tick ends a slice too. */
  tick(cpu: Cpu): void {
    this.switched(cpu, cpu.current, cpu.current);
    if (cpu.id < this.specialCores) this.evictOrdinary(cpu);
  }

  switched(cpu: Cpu, previous: Task | undefined, next: Task | undefined): void {
    if (previous) this.endSlice(cpu, previous);
    if (next) this.beginSlice(this.stateOf(next));
  }

  private beginSlice(state: TaskState): void {
    const { now } = this.scheduler;
    state.sliceBegan = now;
    state.sliceBound = this.search.bound;
    state.waitedNs = 0;
    // Time asleep or queued wastes no core, so it is not waiting.
    if (state.waitingSince !== undefined) state.waitingSince = now;
  }

  private endSlice(cpu: Cpu, task: Task): void {
    if (task.exited) {
      if (this.lockBound.delete(task)) this.splitDomains();
      return;
    }
    const state = this.stateOf(task);
    const { now } = this.scheduler;
    const { bound } = this.search;
    const sliceNs = now - state.sliceBegan;
    const waitedNs = state.waitedNs + now - (state.waitingSince ?? now);
    if (!state.qualified) {
      state.qualified = waitedNs > THRESHOLD * sliceNs;
    } else if (cpu.id < bound && state.sliceBound === bound && this.lockBound.has(task)) {
      this.search.vote(waitedNs, sliceNs, this.lockBound.size, now);
      if (this.search.bound !== bound) this.splitDomains();
    }
  }

  /** An ordinary task that the set has grown over would stay behind the split in the balancer. */
  private evictOrdinary(cpu: Cpu): void {
    const ordinary = cpu.tasks.find((task) => !this.lockBound.has(task) && !task.se.preemptCount);
    if (!ordinary) return;
    const outside = this.scheduler.cpus.slice(this.specialCores);
    if (!outside.some(({ tasks }) => tasks.length < cpu.tasks.length)) return;
    this.moveToEmptiest(ordinary, outside);
    this.scheduler.charge(ordinary, MIGRATION_NS);
  }

  /** Whether it moved. Its own CPU wins a tie. */
  private moveToEmptiest(task: Task, cpus: readonly Cpu[]): boolean {
    const here = task.se.cpu;
    const others = (cpu: Cpu): number => cpu.tasks.length - (cpu === here ? 1.5 : 0);
    const target = cpus.reduce((best, cpu) => (others(cpu) < others(best) ? cpu : best));
    this.scheduler.migrate(task, target);
    return target !== here;
  }

  /** The set and the other cores are balanced apart, or the balancer would undo the confinement. */
  private splitDomains(): void {
    const ids = this.scheduler.cpus.map(({ id }) => id);
    const size = this.specialCores;
    this.scheduler.balancer.setDomains([ids.slice(0, size), ids.slice(size)]);
    this.changedAt = this.scheduler.now;
  }

  private stateOf(task: Task): TaskState {
    let state = this.states.get(task);
    if (!state) {
      const slice = { sliceBegan: this.scheduler.now, sliceBound: 0, waitedNs: 0 };
      state = { ...slice, waitingSince: undefined, qualified: false, placedUnder: 0 };
      this.states.set(task, state);
    }
    return state;
  }
}
