/** Seeded choices. A script depends on its seed alone, and never on what the emulator answers. */
import { Random } from '../../src/hostkernel/random.js';

/** Writes one or more lines of a script. */
export type Move = (dice: Dice) => string;

export class Dice {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  /** From `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.random.next() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.random.next() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)] as T;
  }

  /** One of some words. A word that is given twice is twice as likely. */
  word(words: string): string {
    return this.pick(words.trim().split(/\s+/));
  }

  some<T>(choices: readonly T[], probability: number): T[] {
    return choices.filter(() => this.chance(probability));
  }

  /** Some of the words, joined by `|`. */
  flags(words: string, probability: number): string {
    return this.some(words.split(/\s+/), probability).join('|') || '0';
  }

  /** A script of at least `length` lines. */
  script(moves: readonly Move[], length: number): string[] {
    const lines: string[] = [];
    while (lines.length < length) lines.push(...this.pick(moves)(this).split('\n'));
    return lines;
  }
}

export function times(count: number, move: Move): Move[] {
  return Array<Move>(count).fill(move);
}
