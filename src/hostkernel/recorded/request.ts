/** A recorded call as a syscall filter should see it. */
import { errnoNumber, type Errno } from '../../abi/errno.js';
import type { Syscall, TraceRecord, Value } from '../../trace/record.js';

const REGISTERS = 6;
const NOT_RECORDED: Value = { kind: 'unknown', text: '' };

/** An argument that the trace leaves out is unknown, where a script's would be zero. */
export class RecordedRequest implements Syscall {
  readonly name: string;

  constructor(private readonly record: Syscall) {
    this.name = record.name;
  }

  get args(): readonly Value[] {
    const { args } = this.record;
    return args.concat(Array<Value>(Math.max(REGISTERS - args.length, 0)).fill(NOT_RECORDED));
  }
}

/** A call that already got the very error that a policy gives it is not changed by that policy. */
export function failedWith({ returned }: TraceRecord, errno: Errno): boolean {
  return errno !== 'E0' && returned === -errnoNumber(errno);
}
