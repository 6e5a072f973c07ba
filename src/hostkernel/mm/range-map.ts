/** Values over ranges of pages. Mappings, page tables and pages all cost by the range, not the page. */

/** From `start` up to but not including `end`. */
export interface Range<Value> {
  readonly start: number;
  readonly end: number;
  readonly value: Value;
}

/** Values are flat, immutable records. Neighbours whose fields are all equal become one range. */
export class RangeMap<Value extends object> {
  private readonly sorted: Range<Value>[] = [];

  get ranges(): readonly Range<Value>[] {
    return this.sorted;
  }

  /** The whole range that holds `page`, or the whole gap, which has no value. */
  at(page: number): Range<Value | undefined> {
    const index = this.firstEndingAfter(page);
    const next = this.sorted[index];
    if (next && next.start <= page) return next;
    const start = this.sorted[index - 1]?.end ?? 0;
    return { start, end: next?.start ?? Infinity, value: undefined };
  }

  /** The ranges and gaps from `start` to `end`, cut to fit. */
  runs(start: number, end: number): Range<Value | undefined>[] {
    const runs = [];
    for (let page = start; page < end;) {
      const run = this.at(page);
      runs.push({ start: page, end: Math.min(run.end, end), value: run.value });
      page = run.end;
    }
    return runs;
  }

  /** The same without the gaps. */
  within(start: number, end: number): Range<Value>[] {
    return this.runs(start, end).filter((run): run is Range<Value> => run.value !== undefined);
  }

  /** Gives a range one value, or with none clears it. */
  set(start: number, end: number, value: Value | undefined): void {
    if (start >= end) return;
    // The neighbours that only touch the range are taken too, so that they can merge with it.
    const from = this.firstEndingAfter(start - 1);
    let to = from;
    for (let next; (next = this.sorted[to]) && next.start <= end;) to++;
    const first = to > from ? this.sorted[from] : undefined;
    const last = to > from ? this.sorted[to - 1] : undefined;

    const pieces: Range<Value>[] = [];
    if (first && first.start < start) append(pieces, { ...first, end: start });
    if (value) append(pieces, { start, end, value });
    if (last && last.end > end) append(pieces, { ...last, start: end });
    this.sorted.splice(from, to - from, ...pieces);
  }

  private firstEndingAfter(page: number): number {
    let low = 0;
    let high = this.sorted.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.sorted[middle]?.end ?? Infinity) > page) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** The pages in some ranges. */
export function sizeOf(ranges: readonly Range<unknown>[]): number {
  return ranges.reduce((pages, { start, end }) => pages + end - start, 0);
}

function append<Value extends object>(pieces: Range<Value>[], piece: Range<Value>): void {
  const last = pieces.at(-1);
  if (last?.end === piece.start && sameFields(last.value, piece.value)) {
    pieces[pieces.length - 1] = { ...last, end: piece.end };
  } else {
    pieces.push(piece);
  }
}

function sameFields<Value extends object>(a: Value, b: Value): boolean {
  for (const key in a) if (a[key] !== b[key]) return false;
  return true;
}
