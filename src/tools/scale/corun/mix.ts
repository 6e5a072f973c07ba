/** Which programs run together, and how many copies of each. */
import { InputError } from '../../../input/errors.js';
import { quote } from '../../../input/suggest.js';
import type { CorunMatrix } from './matrix.js';
import { NAS_WORKLOADS } from './published.js';

export interface Mix {
  readonly name: string;
  readonly copies: readonly (readonly [program: string, count: number])[];
}

const NAS_MIXES: readonly Mix[] = NAS_WORKLOADS.map((workload, index) => ({
  name: String(index + 1),
  copies: Object.entries(workload),
}));

/** The study's eight if the matrix has their programs; otherwise two copies of every program. */
export function defaultMixes({ programs }: CorunMatrix): readonly Mix[] {
  const isNas = NAS_MIXES.every(({ copies }) => copies.every(([name]) => programs.includes(name)));
  return isNas ? NAS_MIXES : [{ name: 'all', copies: programs.map((name) => [name, 2]) }];
}

/** A comma-separated list of the study's workloads, by number, and of mixes such as `MG:8+EP:8`. */
export function parseMixes(list: string): Mix[] {
  return [...new Set(list.split(',').map((word) => word.trim()))].map((name) => {
    const published = NAS_MIXES.find((mix) => mix.name === name);
    if (published) return published;
    const copies = name.split('+').map((part) => {
      const [, program, count] = /^(.+):([1-9]\d*)$/.exec(part.trim()) ?? [];
      if (program !== undefined) return [program, Number(count)] as const;
      throw new InputError(`${quote(name)} is not a workload from 1 to 8, or a mix like MG:8+EP:8`);
    });
    return { name, copies };
  });
}
