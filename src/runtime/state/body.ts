/** One container in and out of its record. */
import { restoreAddressSpaces, saveAddressSpaces } from '../../hostkernel/mm/snapshot.js';
import { attachPids } from '../../hostkernel/task/pid-namespace.js';
import { Container } from '../container/container.js';
import type { Host } from '../host.js';
import type { Loader, Saver } from './graph.js';
import { restoreMarks, saveMarks } from './marks.js';
import { CGROUP } from './objects/cgroups.js';
import { OPEN_FILE } from './objects/descriptors.js';
import { CONSOLE } from './objects/pipes.js';
import { TASK } from './objects/tasks.js';
import type { Body, Footprint } from './records.js';
import { restoreSpec, saveSpec } from './spec.js';
import { pick } from './values.js';
import { restoreVki, saveVki } from './vki.js';

/** `image` is the path that its earlier record had. */
export function saveBody(container: Container, out: Saver, image: string | undefined): Body {
  const { init, cgroup, console, vki } = container;
  const tasks = [...init.pidNamespace.tasks.values()];
  const body = {
    spec: saveSpec(container, image),
    init: out.ref(TASK, init),
    cgroup: out.ref(CGROUP, cgroup),
    console: out.ref(CONSOLE, console),
    tasks: out.all(TASK, tasks),
    memory: saveAddressSpaces(tasks, (file) => out.ref(OPEN_FILE, file)),
    vki: vki && saveVki(vki),
    objects: out.finish(),
  };
  return { ...body, marks: vki ? saveMarks(vki.files.tables, out.numbering, body.objects) : [] };
}

/** To be called after `saveBody`, with the same saver. */
export function footprintOf({ host, init, cgroup, vki }: Container, out: Saver): Footprint {
  const { memory, init: hostInit } = host.kernel;
  const tasks = [...init.pidNamespace.tasks.values()];
  const vmas = [...new Set(tasks.map(({ mm }) => mm))].flatMap((mm) => mm?.vmas.ranges ?? []);
  const committed = vmas
    .filter(({ value }) => value.account === memory.commit)
    .reduce((pages, { start, end }) => pages + end - start, 0);
  const { counts, usage } = memory.groupOf(cgroup);
  return {
    pids: tasks.map((task) => task.pidIn(hostInit.pidNamespace)),
    uses: [...out.shared],
    ...(usage + committed > 0 && {
      memory: { ...pick(counts, ['anon', 'file', 'anonHuge', 'fileHuge']), committed },
    }),
    ...(vki?.log.buffer.records.length && { logs: true as const }),
  };
}

/** Puts a container back on a host, once `from` has loaded its objects. */
export function restoreBody(host: Host, id: string, body: Body, from: Loader): Container {
  const init = from.get(TASK, body.init);
  const cgroup = from.get(CGROUP, body.cgroup);
  const spec = restoreSpec(id, body.spec, from.image);
  const container = new Container(host, spec, init, cgroup, from.get(CONSOLE, body.console));
  cgroup.parent?.children.set(cgroup.name, cgroup);
  // While the namespace is still empty, the vKI marks nothing and so reads nothing of the image.
  container.vki = body.vki && host.vkm?.loadVki(id, init, spec.policy, cgroup);
  const tasks = from.all(TASK, body.tasks);
  for (const task of tasks) attachPids(task, task.pids);
  restoreAddressSpaces(tasks, body.memory, (ref) => from.get(OPEN_FILE, ref));
  if (container.vki && body.vki) {
    restoreVki(container.vki, body.vki);
    restoreMarks(container.vki.files.tables, body.marks, from);
  }
  host.containers.set(id, container);
  return container;
}
