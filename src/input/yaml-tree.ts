/** YAML or JSON text to plain values, each with the place where it was written. */
import { Composer, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, Parser } from 'yaml';
import type { CST, ParsedNode, Scalar, YAMLMap } from 'yaml';
import { InputError, type Origin } from './errors.js';
import { quote } from './suggest.js';

export const MAX_DEPTH = 64;
const MAX_TOKENS = 1_000_000;
/** How many values aliases may add to a document. */
const MAX_ALIASED_VALUES = 100_000;
/** Long text counts as many values. */
const CHARACTERS_PER_VALUE = 64;

/** What comes along with pasted text, and which the parser's own message would not name. */
const PASTED: readonly [RegExp, string][] = [
  [/^\s*```/, 'remove the Markdown code fence'],
  [/^\s*\/[/*]/, 'JSON has no comments, and those of YAML start with "#"'],
  [/\u00a0/, 'this line has a no-break space (U+00A0); replace it with a plain space'],
];

/** A scalar as it stands in the file, without its quotes. */
export interface RawScalar {
  readonly text: string;
  readonly quoted: boolean;
  /** Written under `|` or `>`. */
  readonly block?: boolean;
}

/** A value, and where it stands: at its key when it has one. */
export interface Tree {
  readonly value: unknown;
  readonly origin: Origin;
  readonly raw?: RawScalar;
  readonly children?: ReadonlyMap<string, Tree>;
}

/** One tree for each document in `text` that is not empty. */
export function parseTrees(text: string, file: string): Tree[] {
  const lines = new LineCounter();
  const locate = (offset: number): Origin => {
    const { line, col } = lines.linePos(offset);
    return { file, line, column: col };
  };
  // The library's own check for duplicate keys takes quadratic time.
  const composer = new Composer({ intAsBigInt: true, uniqueKeys: false, resolveKnownTags: false });
  const documents = withoutStackTraces(() => [
    ...composer.compose(tokenize(text, lines, locate), true),
  ]);
  const trees: Tree[] = [];
  for (const { contents, errors } of documents) {
    const [error] = errors;
    if (error) {
      const origin = locate(error.pos[0]);
      const line = text.split('\n', origin.line).at(-1) ?? '';
      const reason = PASTED.find(([pattern]) => pattern.test(line))?.[1] ?? error.message;
      throw new InputError(reason, origin, { cause: error });
    }
    const tree = contents && new TreeBuilder(locate).build(contents, 0);
    if (tree && tree.value !== null) trees.push(tree);
  }
  return trees;
}

/** Checks the limits while parsing, before deep or long input has cost much. */
function* tokenize(
  text: string,
  lines: LineCounter,
  locate: (offset: number) => Origin,
): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(locate(parser.offset));
    if (++count > MAX_TOKENS) {
      throw new InputError(
        `has more than the limit of ${MAX_TOKENS} tokens`,
        locate(parser.offset),
      );
    }
  }
  yield* parser.end();
}

/** The library makes an Error for every fault that it finds, and garbage has one in each token. */
function withoutStackTraces<T>(action: () => T): T {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return action();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export function tooDeep(origin: Origin): InputError {
  return new InputError(`is nested deeper than the limit of ${MAX_DEPTH} levels`, origin);
}

class TreeBuilder {
  private readonly anchors = new Map<string, { tree: Tree; size: number }>();
  private built = 0;
  private aliased = 0;

  constructor(private readonly locate: (offset: number) => Origin) {}

  build(node: ParsedNode, depth: number): Tree {
    const origin = this.locate(node.range[0]);
    if (depth > MAX_DEPTH) throw tooDeep(origin);
    if (isAlias(node)) return this.alias(node.source, origin);
    const before = this.built++ + this.aliased;
    let tree: Tree;
    if (isMap(node)) {
      tree = this.mapping(node, origin, depth);
    } else if (isSeq(node)) {
      const items = node.items.map((item) => this.build(item, depth + 1));
      const children = new Map(items.map((item, index) => [String(index), item]));
      tree = { value: items.map((item) => item.value), origin, children };
    } else {
      tree = scalar(node, origin);
      this.built += Math.floor(node.source.length / CHARACTERS_PER_VALUE);
    }
    if (node.anchor) {
      this.anchors.set(node.anchor, { tree, size: this.built + this.aliased - before });
    }
    return tree;
  }

  private alias(name: string, origin: Origin): Tree {
    const anchor = this.anchors.get(name);
    if (!anchor) {
      const reason = `${quote(`*${name}`)} is an alias with no anchor before it; quote it if it is text`;
      throw new InputError(reason, origin);
    }
    this.aliased += anchor.size;
    if (this.aliased > MAX_ALIASED_VALUES) {
      throw new InputError(`aliases expand past the limit of ${MAX_ALIASED_VALUES} values`, origin);
    }
    return anchor.tree;
  }

  private mapping(node: YAMLMap.Parsed, origin: Origin, depth: number): Tree {
    const children = new Map<string, Tree>();
    const merged: Tree[] = [];
    for (const { key, value } of node.items) {
      const at = this.locate(key.range[0]);
      if (!isScalar(key)) throw new InputError('a key must be text; put it in quotes', at);
      const child = value ? this.build(value, depth + 1) : { value: null };
      const name = key.source;
      const first = children.get(name);
      if (first) {
        throw new InputError(
          `duplicate key ${quote(name)}, first on line ${first.origin.line}`,
          at,
        );
      }
      if (name === '<<' && key.type === 'PLAIN') {
        merged.push(...mergeSources({ ...child, origin: at }));
      } else children.set(name, { ...child, origin: at });
    }
    for (const [name, child] of merged.flatMap((source) => [...(source.children ?? [])])) {
      if (!children.has(name)) children.set(name, child);
    }
    const value = Object.fromEntries([...children].map(([name, child]) => [name, child.value]));
    return { value, origin, children };
  }
}

/** The mappings that a `<<` key brings in. */
function mergeSources(tree: Tree): Tree[] {
  const sources = Array.isArray(tree.value) ? [...(tree.children?.values() ?? [])] : [tree];
  if (sources.some((source) => !source.children || Array.isArray(source.value))) {
    throw new InputError('"<<" takes a mapping or a list of mappings', tree.origin);
  }
  return sources;
}

function scalar(node: Scalar.Parsed, origin: Origin): Tree {
  const fitsNumber = typeof node.value === 'bigint' && Number.isSafeInteger(Number(node.value));
  const raw = {
    text: node.source,
    quoted: node.type !== 'PLAIN',
    ...(node.type?.startsWith('BLOCK') && { block: true }),
  };
  return { value: fitsNumber ? Number(node.value) : node.value, origin, raw };
}
