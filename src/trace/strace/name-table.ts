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

const MAX_NAME_LENGTH = 40;
/** Ten digits, then `_` to `z`. */
const BRANCHES = 38;
const MAX_NODES = 4096;

/** The names of one architecture that have been met, in a trie: one step for each character. */
export class NameTable {
  /** Where the name that `find` last found ends. */
  wordEnd = 0;
  private readonly next = new Uint16Array(MAX_NODES * BRANCHES);
  private readonly ends: (CallName | undefined)[] = [undefined];
  private readonly known = new Map<string, CallName>();

  constructor(readonly arch: Arch) {}

  find(text: string, start: number): CallName | undefined {
    const { next } = this;
    let node = 0;
    let at = start;
    for (let code; (code = text.charCodeAt(at)) >= 48; at++) {
      node =
        code < 58 || (code >= 95 && code < 123) ? (next[node * BRANCHES + branch(code)] ?? 0) : 0;
      if (node === 0) return this.learn(text, start);
    }
    this.wordEnd = at;
    return this.ends[node] ?? this.learn(text, start);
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

  private learn(text: string, start: number): CallName | undefined {
    const printed = /^\w*/.exec(text.slice(start, start + MAX_NAME_LENGTH))?.[0] ?? '';
    const call = printed === '' ? undefined : this.named(printed);
    this.wordEnd = start + printed.length;
    if (!call || this.ends.length + printed.length > MAX_NODES || /[A-Z]/.test(printed)) {
      return call;
    }
    let node = 0;
    for (let at = 0; at < printed.length; at++) {
      const slot = node * BRANCHES + branch(printed.charCodeAt(at));
      node = this.next[slot] ||= this.ends.push(undefined) - 1;
    }
    return (this.ends[node] = call);
  }
}

function branch(code: number): number {
  return code < 58 ? code - 48 : code - 85;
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
