/** Names in directories. Those of /proc and its kind are stored with what they are about. */
import { Dentry } from '../../../hostkernel/fs/dentry.js';
import { bindPseudoEntry } from '../../../hostkernel/fs/pseudo/mount-source.js';
import type { PseudoScope } from '../../../hostkernel/fs/pseudo/node.js';
import { ImageDirectory } from '../../container/image-fs.js';
import type { Codec, Ref, Saver } from '../graph.js';
import { CGROUP } from './cgroups.js';
import { IMAGE, INODE } from './inodes.js';
import { PID_NAMESPACE } from './namespaces.js';
import { TASK } from './tasks.js';

interface DentryRecord {
  readonly name: string;
  readonly inode: Ref;
  readonly parent?: Ref;
  readonly children?: readonly Ref[];
  readonly unlinked?: true;
  /** A directory of the image whose entries have not been read in. */
  readonly unread?: { readonly image: Ref; readonly path: string };
  readonly scope?: Partial<Record<keyof PseudoScope, Ref>>;
}

export const DENTRY: Codec<Dentry, DentryRecord> = {
  kind: 'dentry',
  save(dentry, out) {
    const { name, inode, parent, source, unlinked } = dentry;
    const scope = inode.sb.isPseudo ? inode.pseudo?.scope : undefined;
    const children = [...dentry.children.values()].filter((child) => isKept(child, out));
    return {
      name,
      inode: out.ref(INODE, inode),
      parent: out.optional(DENTRY, parent),
      ...(children.length > 0 && { children: out.all(DENTRY, children) }),
      ...(unlinked && { unlinked }),
      ...(source instanceof ImageDirectory && {
        unread: { image: out.ref(IMAGE, source.files), path: source.path },
      }),
      scope: scope && {
        pidNamespace: out.optional(PID_NAMESPACE, scope.pidNamespace),
        subject: out.optional(TASK, scope.subject),
        cgroup: out.optional(CGROUP, scope.cgroup),
      },
    };
  },
  make({ name, inode, parent, scope }, from) {
    const dentry = new Dentry(name, undefined, from.get(INODE, inode));
    if (!scope) return dentry;
    dentry.parent = from.optional(DENTRY, parent);
    bindPseudoEntry(dentry, {
      pidNamespace: from.optional(PID_NAMESPACE, scope.pidNamespace),
      subject: from.optional(TASK, scope.subject),
      cgroup: from.optional(CGROUP, scope.cgroup),
    });
    return dentry;
  },
  link(dentry, { parent, children = [], unlinked = false, unread, scope }, from) {
    dentry.parent = from.optional(DENTRY, parent);
    dentry.unlinked = unlinked;
    for (const child of from.all(DENTRY, children)) dentry.children.set(child.name, child);
    if (unread) dentry.source = new ImageDirectory(from.get(IMAGE, unread.image), unread.path);
    if (scope && !unlinked) dentry.parent?.children.set(dentry.name, dentry);
  },
};

/** What is about a task is made anew at its next look-up, unless something else refers to it. */
function isKept({ inode: { pseudo } }: Dentry, out: Saver): boolean {
  return !pseudo || (!pseudo.scope.subject && out.covers(pseudo.scope.cgroup));
}
