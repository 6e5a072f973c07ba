/** A trace reduced to its syscall mix: how often each call was made, and on what. */
import { nativeEquivalent } from '../../../abi/compat.js';
import type { Warning } from '../../../input/errors.js';
import { readTraces, type ReadOptions } from '../../../trace/read.js';
import type { TraceRecord } from '../../../trace/record.js';
import { CallClassifier, type CallShape } from '../kernels/call-shape.js';

export interface MixEntry extends CallShape {
  readonly count: number;
}

/** Commonest first. */
export async function readSyscallMix(
  paths: readonly string[],
  options: ReadOptions = {},
): Promise<{ mix: MixEntry[]; warnings: Warning[] }> {
  const counts = new Map<string, CallShape & { count: number }>();
  const processes = new Map<number, CallClassifier>();
  let guessed = false;

  const shapeOf = (record: TraceRecord): CallShape => {
    const name = nativeEquivalent(record.name) ?? record.name;
    guessed ||= !record.detailed;
    if (!record.detailed) return CallClassifier.guess(name);
    const process = processes.get(record.pid) ?? new CallClassifier();
    processes.set(record.pid, process);
    const shape = process.classify(name, record);
    const child = shape.on === 'thread' || shape.on === 'process' ? (record.returned ?? 0) : 0;
    if (child > 0) processes.set(child, shape.on === 'thread' ? process : process.fork());
    return shape;
  };
  const summary = await readTraces(paths, options, {
    begin: () => processes.clear(),
    exit: (pid) => processes.delete(pid),
    syscall(record) {
      const shape = shapeOf(record);
      const key = `${shape.name} ${shape.on}`;
      const entry = counts.get(key) ?? { ...shape, count: 0 };
      entry.count += record.count ?? 1;
      counts.set(key, entry);
    },
  });
  const message = 'some calls have no arguments in the trace; they are taken to act on files';
  return {
    mix: [...counts.values()].sort((a, b) => b.count - a.count),
    warnings: [...summary.warnings, ...(guessed ? [{ message }] : [])],
  };
}
