/** The one path walk over an image. It holds nodes, never host paths, so it cannot leave the root. */
import { isDirectory } from './file-type.js';

/** Linux's MAXSYMLINKS. */
export const MAX_SYMLINKS = 40;

export function walk<Node extends { readonly mode: number; readonly target?: string }>(
  root: Node,
  path: string,
  childOf: (directory: Node, name: string) => Node | undefined,
): Node | undefined {
  const trail: Node[] = [];
  const pending = path.split('/').reverse();
  let links = 0;
  for (let name; (name = pending.pop()) !== undefined;) {
    const current = trail.at(-1) ?? root;
    if (!isDirectory(current)) return undefined;
    if (name === '..') trail.pop();
    if (name === '' || name === '.' || name === '..') continue;
    const node = childOf(current, name);
    if (!node) return undefined;
    if (node.target === undefined) {
      trail.push(node);
      continue;
    }
    if (++links > MAX_SYMLINKS) return undefined;
    if (node.target.startsWith('/')) trail.length = 0;
    pending.push(...node.target.split('/').reverse());
  }
  return trail.at(-1) ?? root;
}
