/**
 * Kernel objects as tables of plain records that refer to each other by number. An object keeps its
 * number for life, so a container's record can refer into the host's while the host moves on.
 */
import type { Kernel } from '../../hostkernel/kernel.js';
import type { Cgroup } from '../../hostkernel/task/cgroup.js';
import type { Image } from '../../input/image/image.js';

export type Ref = number;

export type ObjectTable = Record<Ref, { readonly kind: string }>;

/** How one kind of object is stored. `R` is part of the format: a field may be added, as optional. */
export interface Codec<T extends object = object, R extends object = object> {
  readonly kind: string;
  save(object: T, out: Saver): R;
  /** Constructs it, asking `from` only for what the constructor needs, which rules out cycles. */
  make(record: R, from: Loader): T;
  /** Fills in the rest, once every object exists. */
  link?(object: T, record: R, from: Loader): void;
}

/** The numbers of the objects that are in memory. */
export class Numbering {
  private readonly refs = new Map<object, Ref>();

  constructor(public last: Ref) {}

  of(object: object): Ref {
    return this.refs.get(object) ?? this.assign(object, ++this.last);
  }

  assign(object: object, ref: Ref): Ref {
    this.refs.set(object, ref);
    return ref;
  }
}

/** Writes one table. What the host's table has already is referred to, and not written again. */
export class Saver {
  readonly table: ObjectTable = {};
  /** The host's objects that this table refers to. */
  readonly shared = new Set<Ref>();
  private readonly queue = new Map<object, Codec>();

  constructor(
    readonly kernel: Kernel,
    readonly numbering: Numbering,
    private readonly scope: { readonly host?: ObjectTable; readonly leaveOut?: Cgroup },
  ) {}

  ref<T extends object>(codec: Codec<T>, object: T): Ref {
    const ref = this.numbering.of(object);
    if (this.scope.host?.[ref]) this.shared.add(ref);
    else this.queue.set(object, codec);
    return ref;
  }

  optional<T extends object>(codec: Codec<T>, object: T | undefined): Ref | undefined {
    return object && this.ref(codec, object);
  }

  all<T extends object>(codec: Codec<T>, objects: Iterable<T>): Ref[] {
    return Array.from(objects, (object) => this.ref(codec, object));
  }

  /** False for a container's cgroups while the host is written: they go in its own table. */
  covers(cgroup: Cgroup | undefined): boolean {
    return !this.scope.leaveOut?.contains(cgroup);
  }

  /** Writes all that has been referred to, and all that this leads to. */
  finish(): ObjectTable {
    for (const [object, codec] of this.queue) {
      this.table[this.numbering.of(object)] = { ...codec.save(object, this), kind: codec.kind };
    }
    return this.table;
  }
}

/** Turns tables back into objects. */
export class Loader {
  /** The container's image, if it has been opened. */
  image: Image | undefined;
  private readonly objects = new Map<Ref, object>();
  private readonly records = new Map<Ref, { readonly kind: string }>();

  constructor(
    readonly kernel: Kernel,
    private readonly numbering: Numbering,
    private readonly codecs: ReadonlyMap<string, Codec>,
  ) {}

  /** Has a number stand for an object that exists already. It is linked, but not made. */
  bind(ref: Ref, object: object): void {
    this.objects.set(this.numbering.assign(object, ref), object);
  }

  load(...tables: ObjectTable[]): void {
    const entries = tables.flatMap((table) => Object.entries(table));
    for (const [ref, record] of entries) this.records.set(Number(ref), record);
    for (const ref of this.records.keys()) this.entry(ref);
    for (const [ref, record] of this.records) {
      const [codec, object] = this.entry(ref);
      codec.link?.(object, record, this);
    }
  }

  get<T extends object>(codec: Codec<T>, ref: Ref): T {
    const [found, object] = this.entry(ref);
    if (found !== codec) throw new Error(`object ${ref} is a ${found.kind}, not a ${codec.kind}`);
    return object as T;
  }

  optional<T extends object>(codec: Codec<T>, ref: Ref | undefined): T | undefined {
    return ref === undefined ? undefined : this.get(codec, ref);
  }

  all<T extends object>(codec: Codec<T>, refs: readonly Ref[]): T[] {
    return refs.map((ref) => this.get(codec, ref));
  }

  /** An object that may be a stored neighbour's, in which case `standIn` takes its number. */
  orStandIn<T extends object>(ref: Ref, standIn: T): T {
    if (!this.objects.has(ref)) this.bind(ref, standIn);
    return this.objects.get(ref) as T;
  }

  /** An object of any kind, with its codec. */
  entry(ref: Ref): [Codec, object] {
    const record = this.records.get(ref);
    const codec = record && this.codecs.get(record.kind);
    if (!codec) throw new Error(`object ${ref} is ${record ? `a ${record.kind}` : 'missing'}`);
    let object = this.objects.get(ref);
    if (!object) this.bind(ref, (object = codec.make(record, this)));
    return [codec, object];
  }
}
