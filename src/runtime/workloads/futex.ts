/** Two threads hand a turn to and fro through futexes, while any number of others sleep on theirs. */
import { FUTEX_WAIT_PRIVATE, FUTEX_WAKE_PRIVATE } from '../../abi/constants/futex.js';
import { MAP_ANONYMOUS, MAP_PRIVATE, PROT_READ, PROT_WRITE } from '../../abi/constants/mm.js';
import { loadWord, storeWord } from '../../hostkernel/mm/words.js';
import type { Steps } from '../../hostkernel/sched/program.js';
import { THREAD } from '../../hostkernel/task/fork.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Meter } from './meter.js';
import { orExit, spawn, syscall, type Workload } from './workload.js';

/** The turn goes round this many words, so that it meets many buckets and not one by chance. */
const TURN_WORDS = 256;
const WORD_BYTES = 4;
/** The work in each turn. It is long enough for the other thread to have gone to sleep. */
const TURN_NS = 10_000;

interface Game {
  readonly meter: Meter;
  readonly words: number;
  readonly turns: number;
  passedAt: number;
}

export const futex: Workload = {
  settings: ['loops', 'sleepers'],
  create: ({ loops = 1000, sleepers = 0 }) =>
    function* (task, meter) {
      const bytes = (TURN_WORDS + sleepers) * WORD_BYTES;
      const flags = MAP_PRIVATE | MAP_ANONYMOUS;
      const words = orExit(
        task,
        yield syscall('mmap', 0, bytes, PROT_READ | PROT_WRITE, flags, -1, 0),
      );
      for (let n = 0; n < sleepers; n++) {
        const word = words + (TURN_WORDS + n) * WORD_BYTES;
        yield* spawn(task, 'sleeper', (self) => waitFor(self, word, 1), THREAD);
      }
      const game = { meter, words, turns: 2 * loops, passedAt: 0 };
      yield* spawn(task, 'player', (self) => play(self, game, 1), THREAD);
      meter.begin();
      yield* play(task, game, 0);
    },
};

function* play(task: Task, game: Game, firstTurn: number): Steps {
  const { scheduler } = task.kernel;
  const wordOf = (turn: number): number => game.words + (turn % TURN_WORDS) * WORD_BYTES;
  for (let turn = firstTurn; turn <= game.turns; turn += 2) {
    if (turn > 0) {
      yield* waitFor(task, wordOf(turn), turn);
      game.meter.handoffs.add(scheduler.now - game.passedAt);
    }
    if (turn === game.turns) return;
    yield TURN_NS;
    storeWord(task, wordOf(turn + 1), turn + 1);
    game.passedAt = scheduler.now;
    orExit(task, yield syscall('futex', wordOf(turn + 1), FUTEX_WAKE_PRIVATE, 1));
  }
}

function* waitFor(task: Task, word: number, wanted: number): Steps {
  for (let seen; (seen = loadWord(task, word)) !== wanted;) {
    const result = yield syscall('futex', word, FUTEX_WAIT_PRIVATE, orExit(task, seen), 0);
    // A rule that answers in the kernel's place, even with 0 or EAGAIN, would make this spin.
    if (task.se.lastCall?.ruling?.verdict === 'deny') orExit(task, undefined);
    else if (result !== 'EAGAIN') orExit(task, result);
  }
}
