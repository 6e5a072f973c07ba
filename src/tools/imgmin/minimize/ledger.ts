/** The reasons for a minimized policy's rules, and what its author must be told. */
import { formatOrigin, type Origin, type Warning } from '../../../input/errors.js';
import type { Evidence } from '../traces.js';

export class Ledger {
  readonly warnings: Warning[] = [];
  private readonly notes = new Map<Origin, string>();

  /** The origin for a rule that a line of a trace calls for. */
  cite({ file, line }: Evidence, note?: string): Origin {
    const origin = { file, line };
    this.notes.set(origin, [formatOrigin(origin), note].filter(Boolean).join(' '));
    return origin;
  }

  /** The origin for a rule that no line shows. */
  explain(note: string): Origin {
    const origin = { file: 'vkimg minimize' };
    this.notes.set(origin, note);
    return origin;
  }

  /** A rule that was not made here comes from a profile, and says so. */
  commentOn(origin: Origin): string {
    return this.notes.get(origin) ?? `from ${formatOrigin(origin)}`;
  }

  /** The trace did what a profile's rule forbids outright. */
  conflict(
    rule: Origin,
    { file, line }: Evidence,
    what: string,
    outcome: string,
    verb = 'denies',
  ): void {
    const message = `conflict: this rule ${verb} ${what}, which ${file}:${line} uses; ${outcome}`;
    this.warnings.push({ message, origin: rule });
  }
}
