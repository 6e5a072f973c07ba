/**
 * Compares globs as languages: walks their joint automaton breadth first, and gives the shortest
 * name for each combination of globs that can match together.
 */
import { decodeBytes } from '../../../abi/bytes.js';
import { InputError, type Origin } from '../../../input/errors.js';
import { GlobAutomaton, type MatchState } from '../../../vki/policy/automaton.js';
import { ANY_BYTE, type ByteSet, type Glob } from '../../../vki/policy/glob.js';

export interface Witness {
  readonly text: string;
  /** The indices of the globs that match it. */
  readonly matches: readonly number[];
}

/** How a name ends so far. A resolved path has no empty, `.` or `..` component. */
type Shape = 'empty' | '/' | '/.' | '/..' | 'name' | 'free';

interface Step {
  readonly state: MatchState;
  readonly shape: Shape;
  /** One character a byte. */
  readonly bytes: string;
}

/** NFA nodes in all the states visited. The limit grows with the input, and no faster. */
const BASE_WORK = 500_000;
const WORK_PER_GLOB = 4000;
const SLASH = 1n << 0x2fn;
const DOT = 1n << 0x2en;
/** Readable bytes first. */
const PREFERRED = [...'xabcdefghijklmnopqrstuvwyz0123456789'].map((char) => char.charCodeAt(0));

/** `path` keeps to absolute, resolved paths; `text` takes any bytes. */
export function witnesses(
  globs: readonly Glob[],
  kind: 'path' | 'text',
  origin: Origin,
): Witness[] {
  const automaton = new GlobAutomaton(globs);
  const found = new Map<string, Witness>();
  const seen = new Set<string>();
  const alphabets = new Map<string, number[]>();
  let work = 0;
  let level: Step[] = [
    { state: automaton.start, shape: kind === 'path' ? 'empty' : 'free', bytes: '' },
  ];
  while (level.length > 0) {
    const next: Step[] = [];
    for (const { state, shape, bytes } of level) {
      const { matches } = state;
      if (['/', 'name', 'free'].includes(shape) && !found.has(matches.join())) {
        found.set(matches.join(), { text: decodeBytes(Buffer.from(bytes, 'latin1')), matches });
      }
      const edges = automaton.edges(state);
      const signature = [...edges].map((set) => set.toString(32)).join();
      const alphabet = alphabets.get(signature) ?? representatives(edges);
      alphabets.set(signature, alphabet);
      for (const byte of alphabet) {
        const char = String.fromCharCode(byte);
        const nextShape = shapeAfter(shape, char);
        if (!nextShape) continue;
        const nextState = automaton.step(state, byte);
        const key = `${nextShape} ${nextState.key}`;
        if (seen.has(key)) continue;
        seen.add(key);
        work += nextState.nodes.length + 8;
        if (work > BASE_WORK + WORK_PER_GLOB * globs.length) {
          throw new InputError(
            'the globs combine in more ways than the limit for a comparison',
            origin,
          );
        }
        next.push({ state: nextState, shape: nextShape, bytes: bytes + char });
      }
    }
    level = next;
  }
  return [...found.values()];
}

function shapeAfter(shape: Shape, char: string): Shape | undefined {
  if (shape === 'free') return shape;
  if (char === '/') return shape === 'empty' || shape === 'name' ? '/' : undefined;
  if (shape === 'empty') return undefined;
  return char === '.' && (shape === '/' || shape === '/.') ? `${shape}.` : 'name';
}

/** One byte from each class that the sets do not tell apart. */
function representatives(sets: Iterable<ByteSet>): number[] {
  let classes = [ANY_BYTE & ~SLASH & ~DOT, SLASH, DOT];
  for (const set of sets) {
    classes = classes.flatMap((each) => [each & ~set, each & set]).filter(Boolean);
  }
  return classes.map((members) => {
    const printable = members & ((1n << 0x7fn) - (1n << 0x21n));
    const preferred = PREFERRED.find((byte) => (members >> BigInt(byte)) & 1n);
    return preferred ?? (printable || members).toString(2).length - 1;
  });
}
