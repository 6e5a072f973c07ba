import { expect, test } from 'vitest';
import { syscallNames } from '../../../src/abi/syscalls.js';
import { Random } from '../../../src/hostkernel/random.js';
import { syscallRow } from '../../../src/hostkernel/syscalls/table.js';
import { documentOf } from '../../../src/input/document.js';
import { InputError } from '../../../src/input/errors.js';
import { formatJson } from '../../../src/output/json.js';
import { readContainer } from '../../../src/runtime/container/config.js';
import { formatEvent } from '../../../src/runtime/event-text.js';
import { type ContainerEvent, isSyscallEvent } from '../../../src/runtime/events.js';
import { runContainer } from '../../../src/runtime/run.js';
import { loadScript } from '../../../src/runtime/script/load.js';
import { PRIVILEGED } from '../../support/privileged.js';
import { hostileScript, PRELUDE } from './hostile-script.js';

const { spec } = readContainer(documentOf(PRIVILEGED, 'ctr.yaml'), 'c');
const origin = { file: 'script' };
const names = syscallNames().filter((name) => syscallRow(name).support !== 'none');

function load(line: string) {
  try {
    return loadScript(line, origin);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

test('no arguments make a syscall throw, hang or keep the container from ending', async () => {
  const random = new Random(Number(process.env.FUZZ_SEED ?? 1));
  const prelude = loadScript(PRELUDE, origin);
  const made = new Set<string>();
  for (const name of names) {
    const text = hostileScript(name, 8, random);
    const lines = [...prelude, ...text.split('\n').flatMap(load)];
    const program = { kind: 'script', lines, text, start: origin, origin } as const;
    const print = (event: ContainerEvent) => {
      if (isSyscallEvent(event)) made.add(event.name);
      return formatEvent(event) + formatJson(event);
    };
    const run = runContainer({ ...spec, process: { ...spec.process, program } }, print);
    await expect(run, text).resolves.toHaveProperty('status');
  }
  expect(names.filter((name) => !made.has(name))).toEqual([]);
}, 120_000);
