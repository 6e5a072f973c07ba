/** Holds the emulator's answers against Linux's. */
import { NOT_RUN, UNMODELLED } from './answer.js';
import type { Case } from './case.js';
import { DIFFERENCES } from './differences.js';
import { emulate } from './emulate.js';

export class Tally {
  /** How many calls of each name have agreed. */
  readonly agreed = new Map<string, number>();
  /** Of those, how many succeeded. */
  succeeded = 0;
  unmodelled = 0;
  /** How often each purposeful difference was met, by its title. */
  readonly purposeful = new Map<string, number>();
  /** Calls whose task was gone on both sides, or that came after the two had parted. */
  notCompared = 0;
  /** The differences that are not listed, each as a message. */
  readonly unlisted: string[] = [];

  /** `linux` has an answer for each call, and then how the container ended. */
  add(subject: Case, linux: readonly string[], maxReported = 3): this {
    const { calls, end } = emulate(subject);
    const found: string[] = [];
    let parted = false;
    for (const [index, { step, answer, event }] of calls.entries()) {
      const real = linux[index] ?? 'missing';
      if (parted || (answer === NOT_RUN && real === NOT_RUN)) {
        this.notCompared++;
      } else if (answer === UNMODELLED) {
        this.unmodelled++;
        // Linux has moved bytes that the emulator has not, so their files differ from here on.
        parted = step.call.name === 'sendfile' && /^[1-9]/.test(real);
      } else if (answer === real) {
        count(this.agreed, step.call.name);
        if (!real.startsWith('-1 ')) this.succeeded++;
      } else {
        const known = event && DIFFERENCES.find(({ matches }) => matches(event, real, subject));
        if (known) count(this.purposeful, known.title);
        else {
          found.push(message(`${subject.name}:${step.origin.line}`, step.call.text, real, answer));
        }
        parted = known?.lasting === true;
      }
    }
    const realEnd = linux[calls.length] ?? 'missing';
    if (!parted && end !== realEnd) found.push(message(subject.name, 'at the end', realEnd, end));
    // The later ones often only follow from the first.
    this.unlisted.push(...found.slice(0, maxReported));
    return this;
  }

  get calls(): number {
    return [...this.agreed.values()].reduce((sum, each) => sum + each, 0);
  }
}

function count(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function message(place: string, what: string, linux: string, emulator: string): string {
  return `${place}: ${what.slice(0, 200)}\n  Linux:    ${linux}\n  emulator: ${emulator}`;
}
