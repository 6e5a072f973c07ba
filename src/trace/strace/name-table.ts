/** Finds the call named at a place in a line, without making a string for each line. */
import { ARCHES, type Arch } from '../../abi/arch.js';
import { archHasCall } from '../../abi/compat.js';
import { kernelName } from './names.js';

export interface CallName {
  readonly printed: string;
  readonly name: string;
  /** The architecture asked for if it has the call, and otherwise one that does. */
  readonly arch: Arch;
  /** Whether a line of the trace, as opposed to its summary, has shown the call. */
  seen: boolean;
}

const SLOTS = 4096;
const MAX_NAME_LENGTH = 40;

/** A direct-mapped cache for one architecture: a collision costs time, never an answer. */
export class NameTable {
  /** Where the word that `find` last looked at ends. */
  wordEnd = 0;
  private readonly slots = Array<CallName | undefined>(SLOTS).fill(undefined);
  private readonly known = new Map<string, CallName>();

  constructor(readonly arch: Arch) {}

  find(text: string, start: number): CallName | undefined {
    let at = start;
    let hash = 0;
    for (
      let code = text.charCodeAt(at);
      (code >= 95 && code <= 122) || (code >= 48 && code <= 57) || code === 83 || code === 89;
      code = text.charCodeAt(++at)
    ) {
      hash = (Math.imul(hash, 31) + code) | 0;
    }
    this.wordEnd = at;
    const cached = this.slots[hash & (SLOTS - 1)];
    if (cached?.printed.length === at - start && text.startsWith(cached.printed, start))
      return cached;
    const found = at - start > MAX_NAME_LENGTH ? undefined : this.named(text.slice(start, at));
    if (found) this.slots[hash & (SLOTS - 1)] = found;
    return found;
  }

  named(printed: string): CallName | undefined {
    const known = this.known.get(printed);
    if (known) return known;
    const name = kernelName(printed, this.arch);
    const arch =
      name && [this.arch, ...fallbacks(this.arch)].find((each) => archHasCall(name, each));
    if (!name || !arch) return undefined;
    const entry = { printed: intern(printed), name: intern(name), arch, seen: false };
    this.known.set(entry.printed, entry);
    return entry;
  }
}

/** The architecture that the same machine also runs comes first. */
function fallbacks(arch: Arch): Arch[] {
  const sibling = { x86_64: 'i386', i386: 'x86_64', aarch64: 'arm', arm: 'aarch64' } as const;
  return [sibling[arch], ...ARCHES];
}

/** A property key is the engine's one copy of that text, which compares by address. */
function intern(text: string): string {
  return Object.keys({ [text]: 0 })[0] ?? text;
}
