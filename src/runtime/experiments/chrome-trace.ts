/** Who ran when, in the Trace Event format that Perfetto and chrome://tracing open. */
import type { Kernel } from '../../hostkernel/kernel.js';
import { NS_PER_US } from '../../hostkernel/sched/tunables.js';
import type { Task } from '../../hostkernel/task/task.js';
import { containerPid } from '../events.js';

/** About 75 MB, which the viewers still open. */
export const MAX_TRACE_EVENTS = 500_000;

export class ChromeTrace {
  /** How many events came after the limit was reached. */
  dropped = 0;
  private readonly events: string[] = [];
  /** Each ends the slice that a CPU is in. */
  private readonly closers: (() => void)[] = [];
  private hosts = 0;

  /** Shows a host as a process, with a track for each CPU and one for the kernel's notices. */
  watch({ scheduler, observers }: Kernel, label: string): void {
    const pid = ++this.hosts;
    const nowUs = (): number => scheduler.now / NS_PER_US;
    const name = (kind: string, tid: number, text: string): void =>
      this.add({ ph: 'M', name: kind, pid, tid, args: { name: text } });
    const open = new Map<number, { task: Task; ts: number }>();
    const close = (cpu: number): void => {
      const slice = open.get(cpu);
      if (!open.delete(cpu) || !slice) return;
      const { task, ts } = slice;
      const dur = Number((nowUs() - ts).toFixed(3));
      const title = `${task.comm} ${containerPid(task)}`;
      this.add({ ph: 'X', name: title, cat: task.cgroup.path, pid, tid: cpu + 1, ts, dur });
    };

    name('process_name', 0, `${label} (simulated)`);
    name('thread_name', 0, 'notices');
    for (const { id } of scheduler.cpus) name('thread_name', id + 1, `CPU ${id}`);
    scheduler.observers.push({
      switched({ id }, _previous, task) {
        close(id);
        if (task) open.set(id, { task, ts: nowUs() });
      },
    });
    observers.add({
      notice: ({ event, message }) =>
        this.add({ ph: 'i', name: event, pid, tid: 0, ts: nowUs(), args: { message } }),
    });
    this.closers.push(() => [...open.keys()].forEach(close));
  }

  /** The file's text. Slices that are still open end now. */
  finish(): string {
    for (const close of this.closers.splice(0)) close();
    return `{"displayTimeUnit":"ns","traceEvents":[\n${this.events.join(',\n')}\n]}\n`;
  }

  private add(event: object): void {
    if (this.events.length < MAX_TRACE_EVENTS) this.events.push(JSON.stringify(event));
    else this.dropped++;
  }
}
