/**
 * The files of a state folder. A container's record is written under a new name, and takes effect
 * when the host's record, which names it, is renamed into place. That rename is the whole commit.
 */
import fs from 'node:fs';
import { join } from 'node:path';
import { onFile } from '../../input/file-error.js';
import { ifThere, lockFolder } from './lock.js';
import { DamagedState, readRecord, writeRecord } from './record-file.js';
import type { ContainerRecord, Entry, HostRecord } from './records.js';
import { checkRoot, claimRoot } from './root.js';

const RECORD_NAME = /^[\w+.-]+\.(\d+)\.json$/;

export class Store {
  readonly hostFile: string;
  private readonly folder: string;

  constructor(readonly root: string) {
    this.hostFile = join(root, 'host.json');
    this.folder = join(root, 'containers');
  }

  get exists(): boolean {
    return checkRoot(this.root);
  }

  fileOf({ id, generation }: Pick<Entry, 'id' | 'generation'>): string {
    return join(this.folder, `${id}.${generation}.json`);
  }

  /** Undefined while nothing has been stored. */
  readHost(): HostRecord | undefined {
    if (!this.exists) return undefined;
    const host = readRecord<HostRecord>(this.hostFile);
    // Only a first commit that was cut short leaves a record without a host.
    if (host || this.recordNames().every((name) => name.endsWith('.1.json'))) return host;
    const late = readRecord<HostRecord>(this.hostFile);
    if (!late) {
      throw new DamagedState(this.hostFile, "it is missing, though containers' records are there");
    }
    return late;
  }

  readContainer(entry: Entry): ContainerRecord {
    const file = this.fileOf(entry);
    const record = readRecord<ContainerRecord>(file);
    if (record?.id === entry.id) return record;
    throw new DamagedState(file, record ? "it is another container's" : 'it is missing');
  }

  /**
   * Reads without the lock, so that a long run holds nobody up. If a commit has taken a record away
   * meanwhile, it reads again.
   */
  read<T>(reader: (host: HostRecord | undefined) => T, first = this.readHost()): T {
    for (let host = first; ;) {
      try {
        return reader(host);
      } catch (error) {
        const now = error instanceof DamagedState ? this.readHost() : host;
        if (now?.generation === host?.generation) throw error;
        host = now;
      }
    }
  }

  /** Runs `writer` as the only one who may commit. */
  async exclusively<T>(writer: (host: HostRecord | undefined) => T | Promise<T>): Promise<T> {
    claimRoot(this.root);
    const lock = await lockFolder(this.root);
    try {
      const host = this.readHost();
      if (lock.inherited) this.sweep(host);
      return await writer(host);
    } finally {
      lock.release();
    }
  }

  /** `container` must be in `host` under the host's generation. `replaced` is then of no more use. */
  commit(
    host: HostRecord,
    container: ContainerRecord | undefined,
    replaced: Entry | undefined,
  ): void {
    const file = container && this.fileOf({ id: container.id, generation: host.generation });
    const next = `${this.hostFile}.new`;
    try {
      if (file) {
        onFile(this.folder, () => fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
        writeRecord(file, container);
      }
      writeRecord(next, host);
      onFile(this.hostFile, () => fs.renameSync(next, this.hostFile));
    } catch (error) {
      for (const each of [next, file]) if (each) fs.rmSync(each, { force: true });
      throw error;
    }
    if (replaced) fs.rmSync(this.fileOf(replaced), { force: true });
  }

  /** Keeps a damaged record under a name that no commit or sweep touches, and returns that name. */
  setAside(entry: Entry): string {
    const file = this.fileOf(entry);
    onFile(file, () => ifThere(() => fs.copyFileSync(file, `${file}.damaged`)));
    return `${file}.damaged`;
  }

  /** Forgets a host that has no container. */
  clear(): void {
    fs.rmSync(this.hostFile);
  }

  /** Removes what a killed command wrote and did not commit, or replaced and did not remove. */
  private sweep(host: HostRecord | undefined): void {
    const live = new Set(host?.containers.map((entry) => this.fileOf(entry)));
    const files = this.recordNames().map((name) => join(this.folder, name));
    for (const file of [...files, `${this.hostFile}.new`]) {
      if (!live.has(file)) fs.rmSync(file, { force: true });
    }
  }

  private recordNames(): string[] {
    const names = onFile(this.folder, () => ifThere(() => fs.readdirSync(this.folder))) ?? [];
    return names.filter((name) => RECORD_NAME.test(name));
  }
}
