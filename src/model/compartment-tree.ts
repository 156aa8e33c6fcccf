import type { DefinedTags } from './fields';

export const DEEPEST_COMPARTMENT = 6;

export interface CompartmentNode {
  readonly id: string;
  /** Absent for the tenancy. */
  readonly parentId?: string;
  readonly name: string;
  readonly definedTags?: DefinedTags;
  /** Deleted compartments stay in the tree, because what was removed in them can still be read. */
  readonly isDeleted?: boolean;
}

export class CompartmentTree {
  private readonly nodes = new Map<string, CompartmentNode>();
  private readonly liveChildren = new Map<string, Map<string, CompartmentNode>>();

  constructor(
    readonly root: CompartmentNode,
    descendants: Iterable<CompartmentNode>,
  ) {
    for (const node of [root, ...descendants]) {
      this.nodes.set(node.id, node);
      if (node.parentId === undefined || node.isDeleted) continue;
      const siblings = this.liveChildren.get(node.parentId) ?? new Map<string, CompartmentNode>();
      this.liveChildren.set(node.parentId, siblings.set(node.name.toLowerCase(), node));
    }
  }

  get(id: string): CompartmentNode | undefined {
    return this.nodes.get(id);
  }

  all(): CompartmentNode[] {
    return [...this.nodes.values()];
  }

  child(parentId: string, name: string): CompartmentNode | undefined {
    return this.liveChildren.get(parentId)?.get(name.toLowerCase());
  }

  children(parentId: string): CompartmentNode[] {
    return [...(this.liveChildren.get(parentId)?.values() ?? [])];
  }

  /** The compartment itself, then its ancestors up to the tenancy. Empty for an unknown id. */
  lineage(id: string): CompartmentNode[] {
    const nodes: CompartmentNode[] = [];
    for (let node = this.get(id); node; node = node.parentId === undefined ? undefined : this.get(node.parentId)) {
      nodes.push(node);
    }
    return nodes;
  }

  isWithin(id: string, ancestorId: string): boolean {
    return this.lineage(id).some((node) => node.id === ancestorId);
  }

  /** The largest sum of weights on any path from a compartment down to a leaf. */
  heaviestPath(id: string, weightOf: (id: string) => number): number {
    const below = this.children(id).reduce((most, child) => Math.max(most, this.heaviestPath(child.id, weightOf)), 0);
    return weightOf(id) + below;
  }
}
