/** What a vKI holds besides its policy and its inode tables. */
import type { Origin } from '../../input/errors.js';
import type { Counters } from '../../vki/counters.js';
import type { PrivateFutexes } from '../../vki/futex/private-futexes.js';
import type { SavedPrivateMemory } from '../../vki/mm/private-memory.js';
import type { SavedPrivateScheduler } from '../../vki/sched/private-scheduler.js';
import type { Vki } from '../../vki/vki.js';
import { placeOf } from '../events.js';
import { restoreLog, saveLog } from './log.js';
import type { LogBufferRecord } from './records.js';
import { pick } from './values.js';

const COUNTS = ['calls', 'denials', 'escalations'] as const;

export interface VkiRecord extends Pick<Counters, (typeof COUNTS)[number]> {
  /** Where the rules stand that have decided a call. */
  readonly exercised: readonly Origin[];
  readonly scheduler: SavedPrivateScheduler;
  readonly memory: SavedPrivateMemory;
  readonly futexes?: ReturnType<PrivateFutexes['save']>;
  readonly log: LogBufferRecord;
}

export function saveVki({ counters, scheduler, memory, futexes, log }: Vki): VkiRecord {
  const exercised = new Map([...counters.exercised].map((origin) => [placeOf(origin), origin]));
  return {
    ...pick(counters, COUNTS),
    exercised: [...exercised.values()],
    scheduler: scheduler.save(),
    memory: memory.save(),
    futexes: futexes.save(),
    log: saveLog(log.buffer),
  };
}

/** To be called once the container's tasks and their memory are back. */
export function restoreVki(
  { counters, scheduler, memory, futexes, log }: Vki,
  saved: VkiRecord,
): void {
  Object.assign(counters, pick(saved, COUNTS), { denials: { ...saved.denials } });
  for (const origin of saved.exercised) counters.exercised.add(origin);
  scheduler.restore(saved.scheduler);
  memory.restore(saved.memory);
  futexes.restore(saved.futexes);
  restoreLog(log.buffer, saved.log);
}
