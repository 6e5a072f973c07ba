/** A benchmark's task. Its calls enter the host as any other's do, and then take the profile's locks. */
import { encodeBytes } from '../../../abi/bytes.js';
import { isErrno } from '../../../abi/errno.js';
import type { Steps } from '../../../hostkernel/sched/program.js';
import type { Task } from '../../../hostkernel/task/task.js';
import { InputError } from '../../../input/errors.js';
import { intValue, type Value } from '../../../trace/record.js';
import { CallClassifier, type CallShape } from '../kernels/call-shape.js';
import type { KernelWork } from '../kernels/kernel-work.js';

type Argument = number | string;

/** Stands for the result of a call that the emulator passes through but does not model. */
const NO_RESULT = 0;

export class Worker {
  private readonly classifier = new CallClassifier();

  constructor(
    readonly task: Task,
    readonly id: number,
    private readonly work: KernelWork,
  ) {}

  *call(name: string, ...args: Argument[]): Steps<number> {
    const { result, shape } = yield* this.enter(name, args);
    yield* this.work.perform(this.task, shape);
    return result;
  }

  /** A call that only sets the benchmark up, and so is not charged. */
  *prepare(name: string, ...args: Argument[]): Steps<number> {
    return (yield* this.enter(name, args)).result;
  }

  /** Forks a child that exits at once, and returns its pid. */
  *forkAndExit(): Steps<number> {
    const pid = yield* this.call('fork');
    const child = this.task.pidNamespace.tasks.get(pid);
    if (!child) throw new Error('fork made no child');
    child.kernel.scheduler.start(child, this.exit(child));
    return pid;
  }

  private *exit(child: Task): Steps {
    yield* this.work.perform(child, { name: 'exit_group', on: 'other' });
    yield { name: 'exit_group', args: [intValue(0)] };
  }

  private *enter(name: string, given: Argument[]): Steps<{ result: number; shape: CallShape }> {
    const args = given.map(valueOf);
    const returned = yield { name, args };
    if (isErrno(returned)) throw new InputError(`the benchmark's ${name} failed with ${returned}`);
    const result = typeof returned === 'symbol' ? NO_RESULT : Number(returned);
    const intArg = (index: number): number | undefined => {
      const argument = given[index];
      return typeof argument === 'number' ? argument : undefined;
    };
    return { result, shape: this.classifier.classify(name, { args, intArg, returned: result }) };
  }
}

function valueOf(argument: Argument): Value {
  if (typeof argument === 'number') return intValue(argument);
  return { kind: 'string', bytes: encodeBytes(argument), truncated: false };
}
