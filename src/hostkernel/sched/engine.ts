/** The discrete-event engine. It owns virtual time, which moves only from one timer to the next. */
import { Heap, HeapNode } from './heap.js';

export class Engine {
  /** Virtual time, in nanoseconds since boot. */
  now = 0;
  /** How many timers have fired. */
  events = 0;
  /** How many pending timers and holds keep a run going. Daemon timers do not. */
  private live = 0;
  private readonly timers = new Heap<Timer>();

  /** Fires `action` once, `delayNs` from now. On a hot path, keep a timer and {@link arm} it. */
  after(delayNs: number, action: () => void, options?: TimerOptions): Timer {
    const timer = new Timer(action, options);
    this.arm(timer, delayNs);
    return timer;
  }

  /** Sets or moves a timer. Those due at the same time fire in the order they were armed. */
  arm(timer: Timer, delayNs: number): void {
    if (!(delayNs >= 0)) throw new Error(`a timer cannot be due in ${delayNs} ns`);
    if (timer.slot < 0 && !timer.daemon) this.live++;
    this.timers.set(timer, this.now + delayNs);
  }

  /** Sets a timer, unless it is pending, for the next multiple of `periodNs`. */
  armPeriodic(timer: Timer, periodNs: number): void {
    if (timer.pending) return;
    const delayNs = periodNs - (this.now % periodNs);
    // Decades after boot, a short delay can be lost in rounding.
    this.arm(timer, this.now + delayNs > this.now ? delayNs : delayNs + periodNs);
  }

  cancel(timer: Timer): void {
    if (timer.slot >= 0 && !timer.daemon) this.live--;
    this.timers.remove(timer);
  }

  /** Keeps runs going until {@link release}, for work that only daemon timers will advance. */
  hold(): void {
    this.live++;
  }

  release(): void {
    this.live--;
  }

  /** Runs until `done`, asked between events. False when nothing but daemons is left before that. */
  runUntil(done: () => boolean): boolean {
    while (!done()) {
      const timer = this.timers.first;
      if (!timer || this.live === 0) return false;
      this.fire(timer);
    }
    return true;
  }

  /** Runs until nothing but daemons is left. */
  run(): void {
    this.runUntil(() => false);
  }

  /** Lets exactly `ns` pass, daemons included. */
  runFor(ns: number): void {
    const end = this.now + ns;
    for (let timer; (timer = this.timers.first) && timer.key <= end;) this.fire(timer);
    this.now = end;
  }

  /** Moves the clock on as if the host had been suspended: every timer is put off with it. */
  skip(ns: number): void {
    this.now += ns;
    for (const timer of this.timers.nodes) timer.key += ns;
  }

  private fire(timer: Timer): void {
    this.cancel(timer);
    this.now = timer.key;
    this.events++;
    timer.action();
  }
}

export interface TimerOptions {
  /** It fires while other things are happening, but no run waits for it. */
  readonly daemon?: boolean;
}

/** An action that can be armed any number of times. */
export class Timer extends HeapNode {
  readonly daemon: boolean;

  constructor(
    readonly action: () => void,
    options?: TimerOptions,
  ) {
    super();
    this.daemon = options?.daemon ?? false;
  }

  get pending(): boolean {
    return this.slot >= 0;
  }
}
