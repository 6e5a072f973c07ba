/** The ordered set behind the event queue and the CFS timeline: least key first, oldest on a tie. */

export class HeapNode {
  key = 0;
  /** When it was inserted, relative to the others. */
  order = 0;
  /** Its place in the heap that holds it, or -1. */
  slot = -1;
}

export class Heap<Node extends HeapNode> {
  /** The least is first. The rest are in no useful order. */
  readonly nodes: Node[] = [];
  private inserted = 0;

  get first(): Node | undefined {
    return this.nodes.length > 0 ? this.nodes[0] : undefined;
  }

  get second(): Node | undefined {
    const left = this.nodes[1];
    const right = this.nodes[2];
    return left && right && precedes(right, left) ? right : left;
  }

  has(node: Node): boolean {
    return node.slot >= 0 && node.slot < this.nodes.length && this.nodes[node.slot] === node;
  }

  /** Inserts a node, or moves one that is already here. */
  set(node: Node, key: number): void {
    node.key = key;
    node.order = this.inserted++;
    this.settle(node, node.slot < 0 ? this.nodes.push(node) - 1 : node.slot);
  }

  remove(node: Node): void {
    const { slot } = node;
    if (slot < 0) return;
    node.slot = -1;
    const last = this.nodes.pop() as Node;
    if (last !== node) this.settle(last, slot);
  }

  /** Sifts `node` up or down from `slot`. */
  private settle(node: Node, slot: number): void {
    const { nodes } = this;
    while (slot > 0) {
      const above = (slot - 1) >> 1;
      const parent = nodes[above] as Node;
      if (!precedes(node, parent)) break;
      nodes[(parent.slot = slot)] = parent;
      slot = above;
    }
    for (let below = 2 * slot + 1; below < nodes.length; below = 2 * slot + 1) {
      let child = nodes[below] as Node;
      if (below + 1 < nodes.length && precedes(nodes[below + 1] as Node, child)) {
        child = nodes[++below] as Node;
      }
      if (!precedes(child, node)) break;
      nodes[(child.slot = slot)] = child;
      slot = below;
    }
    nodes[(node.slot = slot)] = node;
  }
}

function precedes(a: HeapNode, b: HeapNode): boolean {
  return a.key < b.key || (a.key === b.key && a.order < b.order);
}
