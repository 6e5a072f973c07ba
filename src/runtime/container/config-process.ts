/** The `process` section of a ctr.yaml. */
import type { Document } from '../../input/document.js';
import { InputError, type Origin } from '../../input/errors.js';
import { readText } from '../../input/text.js';
import type { ScriptStart } from '../../trace/script.js';
import { loadScript } from '../script/load.js';
import { readMode } from './config-files.js';
import type { ProcessSpec, Program, WorkloadConfig } from './spec.js';

export interface ProcessConfig {
  readonly user?: {
    readonly uid?: number;
    readonly gid?: number;
    readonly additionalGids?: readonly number[];
  };
  readonly cwd?: string;
  readonly umask?: string | number;
  readonly env?: readonly string[];
  readonly noNewPrivileges?: boolean;
  readonly script?: string;
  readonly scriptFile?: string;
  readonly replay?: string;
  readonly workload?: WorkloadConfig;
  readonly args?: readonly string[];
}

const EMULATED = ['script', 'scriptFile', 'replay', 'workload'] as const;

export function readProcess(document: Document, config: ProcessConfig = {}): ProcessSpec {
  const { uid = 0, gid = 0, additionalGids: groups } = config.user ?? {};
  return {
    user: { uid, gid, groups },
    cwd: config.cwd ?? '/',
    umask: (readMode(document.at(['umask']), config.umask) ?? 0o022) & 0o777,
    env: config.env ?? [],
    noNewPrivileges: config.noNewPrivileges ?? false,
    rlimits: new Map(),
    args: config.args,
    program: readProgram(document, config),
  };
}

/** Reads a file that a config names. If it is missing, the message points at the line that names it. */
export function readNamed<T>(document: Document, name: string, read: (path: string) => T): T {
  const path = document.resolve(name);
  try {
    return read(path);
  } catch (error) {
    const wholeFile =
      error instanceof InputError && error.origin?.file === path && !error.origin.line;
    throw wholeFile ? new InputError(error.message, document.originOf(), { cause: error }) : error;
  }
}

function readProgram(document: Document, config: ProcessConfig): Program | undefined {
  const [key, second] = EMULATED.filter((name) => config[name] !== undefined);
  if (second) {
    document.fail([second], `a process runs one thing: give ${key} or ${second}, not both`);
  }
  const origin = document.originOf(key ? [key] : []);
  const { script, scriptFile, replay, workload } = config;
  if (script !== undefined) return scriptProgram(script, startOf(document.at(['script'])), origin);
  if (scriptFile !== undefined) {
    return readNamed(document.at(['scriptFile']), scriptFile, (file) =>
      scriptProgram(readText(file), { file }, origin),
    );
  }
  if (replay !== undefined) return { kind: 'replay', trace: document.resolve(replay), origin };
  return workload && { kind: 'workload', workload, origin };
}

/** A script that stands in a YAML file, with the lines of that file. */
export function inlineScript(document: Document, text: string): ReturnType<typeof loadScript> {
  return loadScript(text, startOf(document));
}

/** `text` begins at `start` in its file, and is asked for at `origin`. */
export function scriptProgram(text: string, start: ScriptStart, origin: Origin = start): Program {
  return { kind: 'script', lines: loadScript(text, start), text, start, origin };
}

function startOf(document: Document): ScriptStart {
  const { file, line } = document.originOf();
  if (!line) return { file };
  // A block begins on the line after its `|`. Any other string is on its key's own line.
  return document.rawText([])?.block ? { file, line: line + 1 } : { file, line, folded: true };
}
