/** The base of the commands that give a table, JSON, CSV and an SVG plot. */
import { InputError } from '../input/errors.js';
import { quote, unknownWord } from '../input/suggest.js';
import { checkWritable, writeFileAtomic } from '../output/atomic-file.js';
import { renderPlot } from '../output/plot.js';
import { startProgress } from '../output/progress.js';
import { type Figures, figuresAsCsv, figuresAsText } from '../tools/scale/figures.js';
import { BaseCommand, Flags } from './command.js';

export const FIGURE_FLAGS = {
  csv: Flags.boolean({ summary: 'Print CSV instead of a table', exclusive: ['json'] }),
  svg: Flags.string({ summary: 'Also write a plot to this file', helpValue: 'FILE' }),
  output: Flags.string({ char: 'o', summary: 'Write the result here', helpValue: 'FILE' }),
};

interface FigureFlags {
  readonly csv?: boolean;
  readonly svg?: string;
  readonly output?: string;
  readonly trace?: string;
}

const PROGRESS_STEPS = 1000;

export abstract class FiguresCommand extends BaseCommand {
  /** Refuses before the simulation what could not be written after it, or would replace an input. */
  protected checkOutputs(to: FigureFlags, inputs: readonly (string | undefined)[] = []): void {
    const paths = [to.output, to.svg, to.trace].filter((path) => path !== undefined);
    const twice = paths.find((path, index) => paths.indexOf(path) < index);
    if (twice !== undefined) this.usageError(`two outputs would go to ${quote(twice)}`);
    for (const path of paths) checkWritable(path, inputs);
  }

  protected async printFigures(result: unknown, figures: Figures, to: FigureFlags): Promise<void> {
    if (to.svg !== undefined) writeFileAtomic(to.svg, await renderPlot(figures.chart));
    if (to.svg === '-' && to.output === undefined) return;
    const palette = to.output === undefined ? this.palette : undefined;
    const render = (): string => (to.csv ? figuresAsCsv(figures) : figuresAsText(figures, palette));
    this.printResult(result, render, to.output);
  }

  /** Runs `work` under a progress bar. It reports the share that it has done, from 0 to 1. */
  protected async withProgress<T>(work: (onProgress: (share: number) => void) => T): Promise<T> {
    const bar = await startProgress('simulating', PROGRESS_STEPS);
    try {
      return await work((share) => bar.update(Math.round(share * PROGRESS_STEPS)));
    } finally {
      bar.stop();
    }
  }
}

/** A flag that takes a number above zero, whole or not. */
export const positiveFlag = Flags.custom<number>({
  helpValue: 'N',
  parse: async (text) => {
    const value = Number(text);
    if (value > 0 && Number.isFinite(value)) return value;
    throw new InputError(`${quote(text)} is not a number above 0`);
  },
});

/** The choices that a comma-separated list names, in any letter case; `all` names every one. */
export function parseChoices<T extends string>(kind: string, list: string, all: readonly T[]): T[] {
  if (list.toLowerCase() === 'all') return [...all];
  const chosen = list.split(',').map((word) => parseChoice(kind, word.trim(), all));
  return [...new Set(chosen)];
}

/** The one choice that `word` names, in any letter case. */
export function parseChoice<T extends string>(kind: string, word: string, all: readonly T[]): T {
  const choice = all.find((name) => name.toLowerCase() === word.toLowerCase());
  if (choice === undefined) throw new InputError(unknownWord(kind, word, all));
  return choice;
}
