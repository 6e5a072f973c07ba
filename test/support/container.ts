/** Runs scripts in containers, in process. A script's `= RESULT`s are its assertions. */
import { expect } from 'vitest';
import { startProcess } from '../../src/hostkernel/task/start.js';
import type { Task } from '../../src/hostkernel/task/task.js';
import { documentOf } from '../../src/input/document.js';
import { readContainer, type ContainerConfig } from '../../src/runtime/container/config.js';
import type { Container } from '../../src/runtime/container/container.js';
import { formatEvent } from '../../src/runtime/event-text.js';
import { isSyscallEvent, type ContainerEvent } from '../../src/runtime/events.js';
import { Host } from '../../src/runtime/host.js';
import { loadScript } from '../../src/runtime/script/load.js';
import { ScriptRunner } from '../../src/runtime/script/runner.js';

/** A container from a ctr.yaml given as an object. `run` may be called again and again. */
export function startContainer(config: ContainerConfig = {}, host = new Host()) {
  const id = config.id ?? `c${host.containers.size + 1}`;
  return drive(host.create(readContainer(documentOf(config, 'ctr.yaml'), id).spec));
}

export function drive(container: Container, task = container.init) {
  const events: ContainerEvent[] = [];
  const runner = new ScriptRunner(container.id, task, (event) => events.push(event));

  /** Fails the test if an expectation is not met. Returns the events of these lines' calls. */
  function run(script: string) {
    const from = events.length;
    runner.run(loadScript(script, { file: 'script' }));
    runner.drain();
    const calls = events.slice(from).filter(isSyscallEvent);
    const unmet = calls.filter((call) => call.expected !== undefined);
    expect(unmet.map((call) => formatEvent(call))).toEqual([]);
    return calls;
  }

  return { container, host: container.host, kernel: container.host.kernel, runner, events, run };
}

/** Runs a whole script in a fresh container, and checks that each of its calls was made. */
export function runScript(script: string, config: ContainerConfig = {}, host = new Host()) {
  const calls = startContainer(config, host).run(script);
  const lines = loadScript(script, { file: 'script' }).filter(({ kind }) => kind === 'call');
  expect(calls.length).toBe(lines.length);
  return calls;
}

/** Runs a script as a new root process of the host itself, with no descriptors open. */
export function runOnHost(host: Host, script: string) {
  const task = startProcess(host.kernel, { flags: 0 }) as Task;
  return drive({ id: 'host', host } as Container, task).run(script);
}
