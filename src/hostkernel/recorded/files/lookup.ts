/** The path walk over what is known of a traced run's files. It never fails: the trace has the result. */
import { S_IFDIR } from '../../../abi/constants/fs.js';
import { MAX_SYMLINKS } from '../../../input/image/walk.js';
import type { RecordedThread } from '../thread.js';
import type { KnownFile } from './known-file.js';

export interface Lookup {
  /** Undefined where the path leads through a descriptor or program that is not known. */
  readonly file: KnownFile | undefined;
  /** The directories that had to be searched. */
  readonly searched: readonly KnownFile[];
  /** The end depends on the thread that asked. */
  readonly personal: boolean;
  /** A symbolic link of the image was followed. */
  readonly redirected: boolean;
}

export interface LookupOptions {
  readonly noFollow?: boolean;
  /** The call failed, so the walk shows nothing about what exists. */
  readonly failed?: boolean;
}

/** Files deeper than this are not followed. */
export const MAX_DEPTH = 128;

const MAX_STEPS = 4096;
const LOST: Lookup = { file: undefined, searched: [], personal: false, redirected: false };

export function lookUp(
  thread: RecordedThread,
  start: KnownFile,
  path: string,
  { noFollow = false, failed = false }: LookupOptions = {},
): Lookup {
  const { root } = thread.directories;
  const searched: KnownFile[] = [];
  const pending = namesOf(path);
  const follows = !noFollow || path.endsWith('/');
  let at: KnownFile | undefined = path.startsWith('/') ? root : start;
  let [links, personal, redirected] = [0, false, false];
  for (let name; at && (name = pending.pop()) !== undefined;) {
    if (depthOf(at) > MAX_DEPTH || searched.length > MAX_STEPS) return LOST;
    searched.push(at);
    if (!failed && at.facts.type === undefined) at.learn({ type: S_IFDIR });
    if (name === '..' && at !== root) at = at.parent ?? at;
    if (name === '.' || name === '..') continue;
    const stops = !follows && pending.length === 0;
    const magic: ReturnType<typeof magicLink> = stops ? undefined : magicLink(thread, at, name);
    if (magic) {
      at = magic.file;
      personal = true;
      continue;
    }
    const next: KnownFile = at.child(name, !failed);
    const { target } = next.facts;
    if (target === undefined || stops || ++links > MAX_SYMLINKS) {
      at = next;
      continue;
    }
    redirected ||= next.image !== undefined;
    if (target.startsWith('/')) at = root;
    pending.push(...namesOf(target));
  }
  return { file: at, searched, personal, redirected };
}

export function depthOf(file: KnownFile): number {
  let depth = 0;
  for (let above = file.parent; above; above = above.parent) depth++;
  return depth;
}

/** Last first. */
function namesOf(path: string): string[] {
  return path.split('/').filter(Boolean).reverse();
}

/** The links of /proc that lead to something of the thread's own. */
function magicLink(
  thread: RecordedThread,
  directory: KnownFile,
  name: string,
): { file: KnownFile | undefined } | undefined {
  let top = directory;
  while (top.parent?.parent) top = top.parent;
  if (top.name !== 'proc') return undefined;
  const pid = String(thread.process.pid);
  const place = `${directory.path}/${name}`;
  if (place === '/proc/self') return { file: top.child(pid) };
  if (place === '/proc/thread-self') return { file: top.child(pid).child('task').child(pid) };
  const [, owner, link = '', fd] =
    /^\/proc\/(\d+)(?:\/task\/\d+)?\/(exe|cwd|root|fd\/(\d+))$/.exec(place) ?? [];
  if (owner === undefined) return undefined;
  if (owner !== pid) return { file: undefined };
  if (fd !== undefined) return { file: thread.descriptors.get(Number(fd))?.file };
  const { cwd, root } = thread.directories;
  return { file: link === 'exe' ? thread.process.executable : link === 'cwd' ? cwd : root };
}
