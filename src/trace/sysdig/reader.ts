/** Reads sysdig's text or JSON output, making one call of each enter event and its exit event. */
import { syscallNumber } from '../../abi/syscalls.js';
import { InputError } from '../../input/errors.js';
import { MAX_LINE_BYTES } from '../limits.js';
import { LineReader } from '../line-reader.js';
import { makesTask, type Lineage } from '../lineage.js';
import { plainRecord, type RecordFacts } from '../plain-record.js';
import type { Result, Value } from '../record.js';
import { isRuntimeCommand } from '../runtime-setup.js';
import { decodeLine } from '../source.js';
import type { Tally } from '../tally.js';
import { Containers } from './containers.js';
import { idOf, jsonEvent, textEvent, type SysdigEvent } from './event.js';
import { callName, isCall, MERGED_CALLS } from './names.js';
import { argumentsOf, parseParameters, resultOf } from './values.js';

interface Thread {
  /** What its records carry: the id inside the container, which is what clone returns there. */
  pid: number | undefined;
  container: string | undefined;
  enter: SysdigEvent | undefined;
}

export class SysdigReader extends LineReader {
  private readonly threads = new Map<number, Thread>();
  private readonly containers: Containers;
  /** The first use of each type of event. */
  private readonly firstUses = new Map<string, RecordFacts>();
  /** The lines so far of an object that a JSON formatter has spread out. */
  private object = '';

  constructor(tally: Tally, out: Lineage, container?: string) {
    super(tally, out);
    this.containers = new Containers(container);
  }

  override end(): void {
    for (const thread of this.threads.values()) this.settle(thread);
    super.end();
    const refusal = this.containers.refusal();
    if (refusal) throw new InputError(refusal, { file: this.tally.file });
    const warning = this.containers.warning();
    if (warning) this.tally.warn(warning);
    for (const family of MERGED_CALLS) this.addMerged(family);
  }

  protected readLine(chunk: string, start: number, end: number): void {
    const text = decodeLine(chunk.slice(start, end));
    if (text.trim() === '') return;
    const isText = this.tally.format === 'sysdig';
    const events = isText ? [textEvent(text, this.line)] : this.readJson(text.trim());
    for (const event of events) {
      if (event) this.readEvent(event);
      else {
        this.tally.skip(`not an event in ${isText ? "sysdig's format" : 'valid JSON'}`, this.line);
      }
    }
  }

  /** sysdig writes an object a line; old versions put `[`, `,` and `]` around them. */
  private readJson(text: string): (SysdigEvent | undefined)[] {
    const piece = text.replace(/^[[,]/, '').trim();
    this.object = piece.startsWith('{') ? piece : this.object && this.object + text;
    if (this.object === '') return /^[[\],]*$/.test(text) ? [] : [undefined];
    const isWhole = /\}\s?[,\]]?$/.test(text.slice(-3));
    if (!isWhole && (piece === '{' || piece[0] === '"') && this.object.length < MAX_LINE_BYTES) {
      return [];
    }
    const list = `[${this.object.replace(/[,\]]$/, '')}]`;
    this.object = '';
    try {
      return (JSON.parse(list) as unknown[]).map((json) => jsonEvent(json, this.line));
    } catch {
      return [undefined];
    }
  }

  private readEvent(event: SysdigEvent): void {
    const { tid, type } = event;
    if (!isCall(type) && type !== 'procexit') return;
    const thread = this.threads.get(tid) ?? {
      pid: undefined,
      container: undefined,
      enter: undefined,
    };
    this.threads.set(tid, thread);
    thread.container = this.containers.idIn(event) ?? thread.container;
    if (!event.isExit || thread.enter?.type !== type) this.settle(thread);
    if (type === 'procexit') {
      if (thread.pid !== undefined) this.out.exit(thread.pid);
      this.threads.delete(tid);
    } else if (event.isExit) {
      this.settle(thread, event);
    } else {
      thread.enter = event;
      if (makesTask(type)) this.out.forksInFlight++;
    }
  }

  /** Hands on the thread's call, of which either event may be missing. */
  private settle(thread: Thread, exit?: SysdigEvent): void {
    const { enter } = thread;
    const last = exit ?? enter;
    if (!last) return;
    thread.enter = undefined;

    if (!this.containers.isWanted(thread.container)) {
      if (!isChildReturn(last)) this.tally.skip('of another container', last.line);
    } else if (isChildReturn(last)) this.identify(thread, last);
    // The workload's execve enters under the runtime's name and exits under its own.
    else if (isRuntimeCommand(last.command)) this.tally.runtimeCalls++;
    else this.emit(thread, enter, last);
    if (enter && makesTask(enter.type)) this.out.forkEnded();
  }

  private identify(thread: Thread, event: SysdigEvent): number {
    const { tid, vtid, type, info } = event;
    if (thread.pid !== undefined) return thread.pid;
    const inner = vtid ?? (makesTask(type) ? idOf(parseParameters(info).get('vtid')) : undefined);
    thread.pid = inner === undefined ? tid : inner + this.containers.pidBase(thread.container);
    // A thread first heard of when its own clone returns is no child of that clone.
    if (!makesTask(type) || isChildReturn(event)) this.out.appeared(thread.pid);
    return thread.pid;
  }

  private emit(thread: Thread, enter: SysdigEvent | undefined, last: SysdigEvent): void {
    const { arch, file } = this.tally;
    const { line } = enter ?? last;
    const enterInfo = enter?.info ?? '';
    const exitInfo = last.isExit ? last.info : '';
    const name = callName(last.type, enterInfo, arch);
    if (name === undefined) return this.tally.skipUnnamed(line);
    // The environment of an execve is not for showing: it may hold secrets.
    const text = [last.type, enterInfo, exitInfo.split(' env=', 1)[0]].filter(Boolean).join(' ');
    const facts = { name, arch, pid: this.identify(thread, last), file, line, text };
    if (!this.firstUses.has(last.type)) this.firstUses.set(last.type, facts);
    if (enterInfo === '' && exitInfo === '') return this.out.syscall(plainRecord(facts));
    const exit = parseParameters(exitInfo);
    const result = this.renumbered(name, resultOf(name, exit), thread);
    const parseArgs = (): Value[] => argumentsOf(name, parseParameters(enterInfo), exit);
    this.out.syscall(plainRecord(facts, { result, parseArgs }));
  }

  private renumbered(name: string, result: Result, { container }: Thread): Result {
    if (!makesTask(name) || result.kind !== 'value') return result;
    return { kind: 'value', value: result.value + BigInt(this.containers.pidBase(container)) };
  }

  /** A policy with only `dup` would break a program that called dup2, so add what it may hide. */
  private addMerged([shown = '', ...hidden]: readonly string[]): void {
    const use = this.firstUses.get(shown);
    if (!use || hidden.some((name) => this.firstUses.has(name))) return;
    const names = hidden.filter(
      (name) => name !== use.name && syscallNumber(name, use.arch) !== undefined,
    );
    if (names.length === 0) return;
    for (const name of names) this.out.syscall(plainRecord({ ...use, name }));
    this.tally.warn(
      `sysdig may record ${names.join(' and ')} as ${shown}, so each counts as used`,
      use.line,
    );
  }
}

/** sysdig shows a clone returning twice: in the parent, and with 0 in the child. */
function isChildReturn({ type, isExit, info }: SysdigEvent): boolean {
  return isExit && makesTask(type) && /^res=0\b/.test(info);
}
