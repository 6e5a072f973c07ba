/** `hackbench --pipe`: groups of processes in which every sender writes to every receiver. */
import type { Steps } from '../../hostkernel/sched/program.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError } from '../../input/errors.js';
import type { Meter } from './meter.js';
import { BUFFER, orExit, pipe, reap, spawn, syscall, type Workload } from './workload.js';

const MESSAGE_BYTES = 100;
const MAX_MESSAGES = 1e9;

interface Shape {
  readonly groups: number;
  readonly fds: number;
  readonly loops: number;
}

/** Each worker says that it is ready on one pipe, and starts when the other is closed. */
interface Gate {
  readonly ready: readonly [number, number];
  readonly start: readonly [number, number];
}

export const hackbench: Workload = {
  settings: ['groups', 'fds', 'loops'],
  create({ groups = 10, fds = 20, loops = 100 }, origin) {
    const messages = groups * fds * fds * loops;
    if (messages > MAX_MESSAGES) {
      const reason = `hackbench would send ${messages} messages, and the limit is ${MAX_MESSAGES}`;
      throw new InputError(reason, origin);
    }
    return (task, meter) => main(task, meter, { groups, fds, loops });
  },
};

function* main(task: Task, meter: Meter, shape: Shape): Steps {
  const gate = { ready: yield* pipe(task), start: yield* pipe(task) };
  const workers: Task[] = [];
  for (let group = 0; group < shape.groups; group++) {
    workers.push(...(yield* startGroup(task, gate, shape)));
  }
  yield syscall('close', gate.ready[1]);
  for (let ready = 0, got = 1; got > 0 && ready < workers.length; ready += got) {
    got = orExit(task, yield syscall('read', gate.ready[0], BUFFER, workers.length));
  }
  meter.begin();
  yield syscall('close', gate.start[1]);
  // The pipe ends when the last worker does. Sleeping in wait4 would wake it for every one.
  yield syscall('read', gate.ready[0], BUFFER, 1);
  yield* reap(task, workers);
}

function* startGroup(task: Task, gate: Gate, { fds, loops }: Shape): Steps<Task[]> {
  const workers: Task[] = [];
  const writeEnds: number[] = [];
  for (let n = 0; n < fds; n++) {
    const ends = yield* pipe(task);
    workers.push(yield* spawn(task, 'receiver', (self) => receive(self, gate, ends, fds * loops)));
    yield syscall('close', ends[0]);
    writeEnds.push(ends[1]);
  }
  for (let n = 0; n < fds; n++) {
    workers.push(yield* spawn(task, 'sender', (self) => send(self, gate, writeEnds, loops)));
  }
  for (const fd of writeEnds) yield syscall('close', fd);
  return workers;
}

function* send(task: Task, gate: Gate, fds: readonly number[], loops: number): Steps {
  const writes = fds.map((fd) => syscall('write', fd, '-'.repeat(MESSAGE_BYTES), MESSAGE_BYTES));
  yield* awaitStart(task, gate);
  for (let loop = 0; loop < loops; loop++) for (const write of writes) orExit(task, yield write);
}

function* receive(task: Task, gate: Gate, ends: readonly [number, number], count: number): Steps {
  const read = syscall('read', ends[0], BUFFER, MESSAGE_BYTES);
  yield syscall('close', ends[1]);
  yield* awaitStart(task, gate);
  for (let n = 0; n < count; n++) if (orExit(task, yield read) === 0) return;
}

function* awaitStart(task: Task, { ready, start }: Gate): Steps {
  orExit(task, yield syscall('close', start[1]));
  orExit(task, yield syscall('write', ready[1], '*', 1));
  orExit(task, yield syscall('read', start[0], BUFFER, 1));
}
