/** The containers in a sysdig capture: which one a thread is in, and which one is wanted. */
import type { SysdigEvent } from './event.js';

const HOST = 'host';
/** Docker, containerd, CRI-O and Podman all put the container's id in its cgroup's name. */
const CGROUP_ID = /[/-]([\da-f]{12})[\da-f]{12,52}\b/;
const MAX_LISTED = 8;
/** PID_MAX_LIMIT */
const PID_SPACE = 4 * 1024 * 1024;

export class Containers {
  /** Names by id. */
  private readonly seen = new Map<string, string>();
  private readonly pidBases = new Map<string, number>();

  constructor(private readonly wanted: string | undefined) {}

  /** The id that an event gives, directly or in the cgroups of a clone or an execve. */
  idIn({ containerId, containerName, isExit, info, type }: SysdigEvent): string | undefined {
    const cgroups =
      isExit && /^(clone|v?fork|execve)/.test(type) ? / cgroups=(\S*)/.exec(info)?.[1] : undefined;
    const fromCgroups = cgroups === undefined ? undefined : (CGROUP_ID.exec(cgroups)?.[1] ?? HOST);
    const id = containerId === undefined ? fromCgroups : containerId.slice(0, 12) || HOST;
    if (id !== undefined && !this.seen.get(id)) this.seen.set(id, containerName ?? '');
    return id;
  }

  /** By name, or by an id of any length. */
  isWanted(id: string | undefined): boolean {
    const { wanted } = this;
    if (wanted === undefined) return true;
    return id !== undefined && (this.seen.get(id) === wanted || id.startsWith(wanted.slice(0, 12)));
  }

  /** Each container counts its pids from 1. This keeps those of the second and later apart. */
  pidBase(id: string | undefined): number {
    if (id === undefined || id === HOST) return 0;
    if (!this.pidBases.has(id)) this.pidBases.set(id, this.pidBases.size * PID_SPACE);
    return this.pidBases.get(id) ?? 0;
  }

  /** Why the choice of container cannot be met, if it cannot. */
  refusal(): string | undefined {
    if (this.wanted === undefined || [...this.seen.keys()].some((id) => this.isWanted(id))) {
      return undefined;
    }
    const hint = [...this.seen.values()].some(Boolean) ? '' : '; "sysdig -pc" records names';
    return `has no container ${JSON.stringify(this.wanted)}; it has ${this.list() || 'none'}${hint}`;
  }

  warning(): string | undefined {
    if (this.wanted !== undefined || this.seen.size < 2) return undefined;
    return `mixes the calls of ${this.list()}; choose one with --container`;
  }

  private list(): string {
    const shown = [...this.seen].slice(0, MAX_LISTED);
    const names = shown.map(([id, name]) => (name && name !== id ? `${name} (${id})` : id));
    return names.join(', ') + (this.seen.size > MAX_LISTED ? ', ...' : '');
  }
}
