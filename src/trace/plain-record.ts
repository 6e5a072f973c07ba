/** Records of the formats that are not strace's calls: sysdig, audit and summaries. */
import type { Arch } from '../abi/arch.js';
import { errnoNumber } from '../abi/errno.js';
import { numberIn, UNKNOWN_RESULT, type Result, type TraceRecord, type Value } from './record.js';

/** A record on its way to the sink. Until it gets there, its thread may be renumbered. */
export interface PendingRecord extends TraceRecord {
  pid: number;
}

export interface RecordFacts {
  readonly name: string;
  readonly arch: Arch;
  readonly pid: number;
  readonly file: string;
  readonly line: number;
  readonly text: string;
  readonly count?: number;
}

/** With no `details`, the record gives a name and nothing else. */
export function plainRecord(
  facts: RecordFacts,
  details?: { readonly result: Result; readonly parseArgs: () => readonly Value[] },
): PendingRecord {
  const result = details?.result ?? UNKNOWN_RESULT;
  let args: readonly Value[] | undefined;
  return {
    ...facts,
    detailed: details !== undefined,
    result,
    returned: returnedOf(result),
    get args() {
      return (args ??= details?.parseArgs() ?? []);
    },
    intArg(index) {
      return numberIn(this.args[index]);
    },
  };
}

export function returnedOf(result: Result): number | undefined {
  if (result.kind === 'unknown') return undefined;
  return result.kind === 'value' ? Number(result.value) : -errnoNumber(result.errno);
}
