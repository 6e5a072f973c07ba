/** An inspection for a terminal. Long lists are cut short; `--json` has them whole. */
import { formatJson } from '../../output/json.js';
import { safeLine } from '../../output/terminal.js';
import type { ContainerInspection, Inspection } from './inspect.js';

const MAX_LISTED = 8;

export function formatInspection({ machine, tasks, vkm, containers }: Inspection): string {
  const { cpus, memoryBytes, swapBytes } = machine;
  const registry = vkm.registry.map(
    ({ pidNamespace, id }) => `pid namespace ${pidNamespace} -> ${id}`,
  );
  const host = section('host', {
    machine: fields({
      cpus,
      memoryMiB: memoryBytes / 2 ** 20,
      swapMiB: swapBytes / 2 ** 20,
      tasks,
    }),
    vKM: vkm.loaded ? 'loaded' : 'not loaded: stock Linux',
    ...(vkm.loaded && {
      hooks: vkm.hooks.join(', '),
      registry: some(registry),
      'inode bits': fields(vkm.hostInodeBits),
    }),
  });
  return [host, ...containers.map(formatContainer)].join('\n\n');
}

function formatContainer({ id, status, tasks, vki }: ContainerInspection): string {
  const title = `container ${id} (${status})`;
  const processes = some(
    tasks.map(({ pid, comm, zombie }) => `${pid} ${comm}${zombie ? ' (ended)' : ''}`),
  );
  if (!vki) return section(title, { tasks: processes, vKI: 'none' });
  const { syscalls, files, counters } = vki;
  return section(title, {
    tasks: processes,
    vKI: vki.policy,
    syscalls: `${syscalls.host} go to the host; default ${syscalls.default}`,
    '  denied': some(syscalls.denial),
    '  by argument': some(syscalls.wrapper),
    '  redirected': some(syscalls.redirect),
    ceiling: vki.ceiling.join(', ') || 'none',
    files: fields({ default: files.default, rules: files.rules, directories: files.directories }),
    '  marked': some(files.inodes.map(({ names }) => names.join(' = '))),
    counters: fields({ calls: counters.calls, escalations: counters.escalations }),
    denials: fields(counters.denials),
    ...Object.fromEntries(
      Object.entries(vki.subsystems).map(([name, values]) => [name, fields(values)]),
    ),
  });
}

function section(title: string, rows: Readonly<Record<string, string>>): string {
  const lines = Object.entries(rows).map(
    ([name, text]) => `  ${name.padEnd(14)} ${safeLine(text)}`,
  );
  return [title, ...lines].join('\n');
}

function fields(values: object): string {
  return Object.entries(values)
    .map(
      ([name, value]) => `${name}=${typeof value === 'object' ? formatJson(value) : String(value)}`,
    )
    .join(' ');
}

function some(items: readonly string[]): string {
  const more = items.length - MAX_LISTED;
  return (items.slice(0, MAX_LISTED).join(', ') || 'none') + (more > 0 ? ` and ${more} more` : '');
}
