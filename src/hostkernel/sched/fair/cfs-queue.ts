/** One group's entities on one CPU: Linux's cfs_rq. It knows one level; FairQueue walks them all. */
import type { KernelText } from '../../text.js';
import type { Cpu } from '../cpu.js';
import { Heap } from '../heap.js';
import type { EnqueueReason } from '../run-queue.js';
import type { TaskGroup } from '../task-group.js';
import { NS_PER_MS } from '../tunables.js';
import { earlier, FairEntity, WEIGHT_SCALE } from './entity.js';

const MIN_WEIGHT = 2;
const IDLE_MIN_GRANULARITY_NS = 0.75 * NS_PER_MS;

export class CfsQueue {
  /** The waiting entities, by vruntime. The running one is kept out of it. */
  readonly timeline = new Heap<FairEntity>();
  /** Stands for this queue in the parent's. The root's is not used. */
  readonly entity = new FairEntity();
  readonly text: KernelText;
  current: FairEntity | undefined;
  /** The buddies: one to favour since it woke, one since it was preempted, one that yielded. */
  next: FairEntity | undefined;
  last: FairEntity | undefined;
  skip: FairEntity | undefined;
  nrRunning = 0;
  load = 0;
  minVruntime = 0;
  throttled = false;

  constructor(
    readonly cpu: Cpu,
    readonly group: TaskGroup,
    readonly parent: CfsQueue | undefined,
  ) {
    this.text = cpu.scheduler.kernel.text;
    this.entity.children = this;
    this.entity.queue = parent;
  }

  /** The running entity, unless it is on its way out. */
  get running(): FairEntity | undefined {
    return this.current?.onQueue ? this.current : undefined;
  }

  /** The entity with the least vruntime, the running one included. */
  get leftmost(): FairEntity | undefined {
    return earlier(this.timeline.first, this.running);
  }

  enqueue(se: FairEntity, reason: EnqueueReason): void {
    if (reason !== 'move') this.place(se, reason === 'new');
    se.onQueue = true;
    this.nrRunning++;
    this.addLoad(se.weight);
    if (se !== this.current) this.text.__enqueue_entity(this, se);
  }

  dequeue(se: FairEntity): void {
    this.clearBuddies(se);
    if (se !== this.current) this.text.__dequeue_entity(this, se);
    se.onQueue = false;
    this.nrRunning--;
    this.addLoad(-se.weight);
    this.updateMinVruntime();
  }

  /** put_prev_entity, then set_next_entity. */
  setCurrent(se: FairEntity | undefined): void {
    const previous = this.running;
    this.current = se;
    if (se) this.clearBuddies(se);
    if (se === previous) return;
    if (se) {
      this.text.__dequeue_entity(this, se);
      se.ranNs = 0;
    }
    if (previous) this.text.__enqueue_entity(this, previous);
  }

  /** update_curr */
  charge(se: FairEntity, ns: number): void {
    se.ranNs += ns;
    se.vruntime += se.toVirtual(ns);
    this.updateMinVruntime();
    this.group.bandwidth.consume(ns);
  }

  /** calc_group_shares: the group's shares go to its CPUs in proportion to its load on each. */
  reweight(): void {
    const { entity, group, parent } = this;
    if (!parent || this.load === 0) return;
    const share = (group.shares * WEIGHT_SCALE * this.load) / group.load;
    const weight = Math.max(MIN_WEIGHT, Math.round(share));
    if (entity.onQueue) parent.addLoad(weight - entity.weight);
    entity.weight = weight;
  }

  /** sched_slice: the entity's part of the period in which every task of the CPU runs once. */
  slice(se: FairEntity): number {
    const { latencyNs, minGranularityNs } = this.text.sched_tunables(this, se);
    const tasks = this.cpu.tasks.length + (se.onQueue ? 0 : 1);
    const period = Math.max(latencyNs, tasks * minGranularityNs);
    return Math.max(
      period * this.fractionOf(se),
      se.isIdle ? IDLE_MIN_GRANULARITY_NS : minGranularityNs,
    );
  }

  /** The part of the CPU that is due to an entity of this queue. */
  fractionOf(se: FairEntity): number {
    const here = se.weight / (this.load + (se.onQueue ? 0 : se.weight));
    return this.parent ? here * this.parent.fractionOf(this.entity) : here;
  }

  clearBuddies(se: FairEntity): void {
    if (this.next === se) this.next = undefined;
    if (this.last === se) this.last = undefined;
    if (this.skip === se) this.skip = undefined;
  }

  /** place_entity: a new task starts one slice behind, and a sleeper at most half a period ahead. */
  private place(se: FairEntity, initial: boolean): void {
    if (initial) {
      se.vruntime = this.minVruntime + se.toVirtual(this.slice(se));
      return;
    }
    const { latencyNs, minGranularityNs } = this.text.sched_tunables(this, se);
    const credit = (se.isIdle ? minGranularityNs : latencyNs) / 2;
    se.vruntime = Math.max(se.vruntime, this.minVruntime - credit);
  }

  private addLoad(weight: number): void {
    this.load += weight;
    this.group.load += weight;
  }

  private updateMinVruntime(): void {
    const { leftmost } = this;
    if (leftmost && leftmost.vruntime > this.minVruntime) this.minVruntime = leftmost.vruntime;
  }
}
