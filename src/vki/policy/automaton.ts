/**
 * Matches a path against any number of globs in one pass over its bytes. The globs share one NFA,
 * shaped as a trie, and the DFA is built lazily from it, so nothing backtracks and braces are
 * never multiplied out.
 */
import { encodeBytes } from '../../abi/bytes.js';
import type { ByteSet, Glob, GlobPart } from './glob.js';

/** Where the automaton stands after some bytes. Equal positions have equal keys. */
export interface MatchState {
  readonly key: string;
  /** The indices of the globs that match here, ascending. */
  readonly matches: readonly number[];
  /** Whether a longer path could match. */
  readonly open: boolean;
  readonly nodes: readonly Node[];
  next: (MatchState | undefined)[];
}

interface Node {
  readonly id: number;
  onByte?: Map<number, Node>;
  onSet?: Map<ByteSet, Node>;
  /** Nodes that loop on a set. They are entered without reading a byte, as `joins` are. */
  loops?: Map<ByteSet, Node>;
  joins?: Node[];
  accepts?: number[];
}

/** NFA nodes that the cached DFA states may hold between them, before the cache starts afresh. */
const CACHE_BUDGET = 500_000;

export class GlobAutomaton {
  readonly start: MatchState;
  private readonly states = new Map<string, MatchState>();
  private cached = 0;
  private nodeCount = 0;

  constructor(globs: readonly Glob[]) {
    const root = this.node();
    globs.forEach((glob, index) => (this.extend(root, glob).accepts ??= []).push(index));
    this.start = this.stateOf(new Set([root]));
  }

  run(path: string): MatchState {
    let state = this.start;
    for (let at = 0; at < path.length && state.nodes.length > 0; at++) {
      const code = path.charCodeAt(at);
      if (code > 0x7f) {
        return encodeBytes(path.slice(at)).reduce((from, byte) => this.step(from, byte), state);
      }
      state = this.step(state, code);
    }
    return state;
  }

  step(state: MatchState, byte: number): MatchState {
    const known = state.next[byte];
    if (known) return known;
    const bit = 1n << BigInt(byte);
    const reached = new Set<Node>();
    for (const { onByte, onSet } of state.nodes) {
      const literal = onByte?.get(byte);
      if (literal) reached.add(literal);
      for (const [set, target] of onSet ?? []) if (set & bit) reached.add(target);
    }
    return (state.next[byte] = this.stateOf(reached));
  }

  /** The sets of bytes that a state tells apart. */
  edges(state: MatchState): Set<ByteSet> {
    const sets = new Set<ByteSet>();
    for (const { onByte, onSet } of state.nodes) {
      for (const byte of onByte?.keys() ?? []) sets.add(1n << BigInt(byte));
      for (const set of onSet?.keys() ?? []) sets.add(set);
    }
    return sets;
  }

  private stateOf(reached: Set<Node>): MatchState {
    for (const { loops, joins } of reached) {
      for (const node of loops?.values() ?? []) reached.add(node);
      for (const node of joins ?? []) reached.add(node);
    }
    const nodes = [...reached].sort((a, b) => a.id - b.id);
    const key = nodes.map(({ id }) => id).join();
    const known = this.states.get(key);
    if (known) return known;
    if (this.cached > CACHE_BUDGET) this.forget();
    const state: MatchState = {
      key,
      matches: nodes.flatMap(({ accepts }) => accepts ?? []).sort((a, b) => a - b),
      open: nodes.some(({ onByte, onSet }) => onByte ?? onSet),
      nodes,
      next: [],
    };
    this.states.set(key, state);
    this.cached += nodes.length + state.matches.length + 16;
    return state;
  }

  private forget(): void {
    for (const state of this.states.values()) state.next = [];
    this.start.next = [];
    this.states.clear();
    this.cached = 0;
  }

  private extend(from: Node, glob: Glob): Node {
    return glob.reduce((node, part) => this.child(node, part), from);
  }

  private child(parent: Node, part: GlobPart): Node {
    switch (part.kind) {
      case 'byte':
        return this.shared((parent.onByte ??= new Map()), part.byte);
      case 'one': {
        // A looping node's own set leads back to it, so a step on that set needs a node between.
        const from = parent.onSet?.get(part.set) === parent ? this.pastLoop(parent) : parent;
        return this.shared((from.onSet ??= new Map()), part.set);
      }
      case 'many': {
        const loop = this.shared((parent.loops ??= new Map()), part.set);
        (loop.onSet ??= new Map()).set(part.set, loop);
        return loop;
      }
      case 'choice': {
        const join = this.node();
        for (const branch of part.branches) (this.extend(parent, branch).joins ??= []).push(join);
        return join;
      }
    }
  }

  private pastLoop(loop: Node): Node {
    return this.shared((loop.loops ??= new Map()), 0n);
  }

  private shared<Key>(children: Map<Key, Node>, key: Key): Node {
    let child = children.get(key);
    if (!child) children.set(key, (child = this.node()));
    return child;
  }

  private node(): Node {
    return { id: this.nodeCount++ };
  }
}
