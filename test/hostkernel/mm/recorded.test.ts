import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { bareHost, call, spawn } from '../../support/memory.js';

it.each(['errors', 'random'])('gives the answers of Linux 6.1 in %s.strace', (name) => {
  const task = spawn(bareHost().kernel);
  for (let fd = 0; fd < 3; fd++) call(task, 'open("/", O_RDONLY)');
  const text = readFileSync(new URL(`../../fixtures/mm/${name}.strace`, import.meta.url), 'utf8');
  const lines = text.trimEnd().split('\n').slice(1);
  const differences = lines.flatMap((line, index) => {
    const [request, answer] = line.split(' = ') as [string, string];
    const returned = call(task, request);
    const expected = answer.startsWith('-1 ') ? answer.slice(3) : Number(answer);
    return returned === expected ? [] : [`${index + 2}: ${line}, not ${String(returned)}`];
  });
  expect(lines.length).toBeGreaterThan(100);
  expect(differences).toEqual([]);
});
