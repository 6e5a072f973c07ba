/** Gathers an AppArmor file's statements into blocks, following includes and noting variables. */
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError, type Origin, type Warning } from '../../input/errors.js';
import { fileError } from '../../input/file-error.js';
import { MAX_TEXT_BYTES, readText } from '../../input/text.js';
import { BUILT_IN_INCLUDES } from './built-in.js';
import { scanStatements, type Statement, type Token } from './scanner.js';
import { Variables } from './variables.js';

/** A rule or, with a body, a profile, a hat or a group of rules. */
export interface Clause {
  readonly tokens: readonly Token[];
  readonly origin: Origin;
  readonly body?: Clause[];
}

export interface ParsedFile {
  readonly clauses: readonly Clause[];
  readonly variables: Variables;
  /** The includes that a built-in abstraction stood in for. */
  readonly approximated: readonly { name: string; origin: Origin }[];
}

type Include = Extract<Statement, { kind: 'include' }>;

/** A block's clauses. AppArmor reads a file once in each block, however often it is included. */
interface Scope {
  readonly clauses: Clause[];
  readonly included: Set<string>;
  readonly origin?: Origin;
}

const MAX_NESTING = 32;
const MAX_INCLUDES = 2000;
const MAX_STATEMENTS = 100_000;
const BACKUP_FILE = /^\.|^README$|~$|\.(dpkg-\w+|rpm(new|save)|orig|rej|pac(new|save))$/;

export function parseAppArmor(text: string, file: string, warnings: Warning[]): ParsedFile {
  const parser = new Parser(searchPath(dirname(file)), warnings);
  const top: Scope = { clauses: [], included: new Set() };
  parser.read(scanStatements(text, file), top, []);
  return { clauses: top.clauses, variables: parser.variables, approximated: parser.approximated };
}

class Parser {
  readonly variables = new Variables();
  readonly approximated: { name: string; origin: Origin }[] = [];
  private readonly used = { includes: 0, statements: 0, bytes: 0 };

  constructor(
    private readonly searched: readonly string[],
    private readonly warnings: Warning[],
  ) {}

  /** `chain` is the files being included, outermost first. */
  read(statements: Iterable<Statement>, outer: Scope, chain: readonly string[]): void {
    const open: Scope[] = [];
    for (const statement of statements) {
      const { kind, origin } = statement;
      const scope = open.at(-1) ?? outer;
      checkLimit(++this.used.statements, MAX_STATEMENTS, 'rules', origin);
      if (kind === 'rule') scope.clauses.push(statement);
      else if (kind === 'include') this.include(statement, scope, chain);
      else if (kind === 'variable') this.assign(statement);
      else if (kind === 'open') {
        const body: Clause[] = [];
        scope.clauses.push({ ...statement, body });
        open.push({ clauses: body, included: new Set(), origin });
        checkLimit(open.length, MAX_NESTING, 'nested blocks', origin);
      } else if (!open.pop()) throw new InputError('"}" closes nothing', origin);
    }
    if (open.length > 0) throw new InputError('"{" is never closed', open.at(-1)?.origin);
  }

  private assign({ name, append, values, origin }: Extract<Statement, { kind: 'variable' }>): void {
    if (append) return this.variables.append(name, values, origin);
    if (this.variables.has(name)) {
      throw new InputError(`@{${name}} is already set; use += to add to it`, origin);
    }
    this.variables.set(name, values);
  }

  private include(include: Include, scope: Scope, chain: readonly string[]): void {
    const { name, searched, optional, origin } = include;
    checkLimit(chain.length + 1, MAX_NESTING, 'nested includes', origin);
    const files = (searched ? this.searched : [dirname(origin.file)])
      .map((folder) => filesAt(isAbsolute(name) ? name : join(folder, name)))
      .find(Boolean);
    checkLimit((this.used.includes += files?.length || 1), MAX_INCLUDES, 'includes', origin);
    if (files) return files.forEach((file) => this.includeFile(file, origin, scope, chain));
    const builtIn = searched ? BUILT_IN_INCLUDES.get(name) : undefined;
    if (builtIn !== undefined) return this.includeBuiltIn(include, builtIn, scope, chain);
    if (optional) return;
    if (!searched) throw new InputError(`cannot find the include "${name}"`, origin);
    this.variables.missingIncludes.add(name);
    const message = `<${name}> is neither beside the profile nor built in, so its rules are missing`;
    this.warnings.push({ message, origin });
  }

  private includeFile(file: string, origin: Origin, scope: Scope, chain: readonly string[]): void {
    const identity = realpathSync(file);
    if (chain.includes(identity)) {
      throw new InputError(`include cycle: ${file} includes itself`, origin);
    }
    if (scope.included.has(identity)) return;
    scope.included.add(identity);
    const text = readText(file);
    checkLimit((this.used.bytes += text.length), MAX_TEXT_BYTES, 'included bytes', origin);
    this.read(scanStatements(text, file), scope, [...chain, identity]);
  }

  /** Its rules cite the line that includes it, which the user can open. */
  private includeBuiltIn(
    include: Include,
    text: string,
    scope: Scope,
    chain: readonly string[],
  ): void {
    const { name, origin } = include;
    if (scope.included.has(name)) return;
    scope.included.add(name);
    if (name.startsWith('abstractions/')) this.approximated.push({ name, origin });
    const statements = [...scanStatements(text, name)].map((found) => ({ ...found, origin }));
    this.read(statements, scope, [...chain, name]);
  }
}

/** Profiles in a folder such as /etc/apparmor.d/containers include from the one above it. */
function searchPath(folder: string): string[] {
  for (let above = folder; resolve(above) !== resolve(above, '..');) {
    above = join(above, '..');
    if (basename(resolve(above)) === 'apparmor.d') return [folder, above];
  }
  return [folder];
}

/** The file itself, or the files in a folder. Undefined when there is neither. */
function filesAt(path: string): string[] | undefined {
  const isFile = (file: string): boolean => !!statSync(file, { throwIfNoEntry: false })?.isFile();
  try {
    if (isFile(path)) return [path];
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return undefined;
    const names = readdirSync(path).filter((name) => !BACKUP_FILE.test(name));
    return names
      .sort()
      .map((name) => join(path, name))
      .filter(isFile);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw fileError(error, path);
  }
}

function checkLimit(count: number, limit: number, what: string, origin: Origin): void {
  if (count > limit) throw new InputError(`more than the limit of ${limit} ${what}`, origin);
}
