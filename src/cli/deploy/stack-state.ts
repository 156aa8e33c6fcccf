import type { Values } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import { emptyState } from '../../model/stacks/state';

export interface StateInstance {
  readonly index_key?: string | number;
  readonly deposed?: string;
  readonly attributes?: Values;
  /** The addresses of what it must be deleted before. */
  readonly dependencies?: readonly string[];
  /** The provider's own notes, as JSON in base64. */
  readonly private?: string;
}

export interface StateResource {
  readonly mode: string;
  readonly type: string;
  readonly name: string;
  readonly provider?: string;
  readonly instances: readonly StateInstance[];
}

function keyOf({ mode, type, name }: StateResource): string {
  return `${mode === 'managed' ? '' : `${mode}.`}${type}.${name}`;
}

/** The Terraform state of a manifest's stack, by address. */
export class StackState {
  private readonly document: Values;
  private readonly resources: Map<string, StateResource>;
  /** Whether `text` differs from what it was read from. */
  isEdited = false;

  constructor(private readonly original = '') {
    this.document = parseJsonObject(original || emptyState()) ?? {};
    const resources = (this.document.resources ?? []) as StateResource[];
    this.resources = new Map(resources.map((resource) => [keyOf(resource), resource]));
  }

  get text(): string {
    if (!this.isEdited) return this.original;
    return JSON.stringify({ ...this.document, resources: [...this.resources.values()] }, null, 2);
  }

  get managed(): [address: string, resource: StateResource][] {
    return [...this.resources].filter(([, { mode, instances }]) => mode === 'managed' && instances.length > 0);
  }

  get instances(): StateInstance[] {
    return this.managed.flatMap(([, { instances }]) => instances);
  }

  attributesOf(address: string): Values | undefined {
    return this.resources.get(address)?.instances.find(({ deposed }) => !deposed)?.attributes;
  }

  idOf(address: string): string | undefined {
    return (this.attributesOf(address)?.id as string | null | undefined) ?? undefined;
  }

  output(name: string): unknown {
    return (this.document.outputs as Record<string, Values | undefined> | undefined)?.[name]?.value;
  }

  setSensitiveOutput(name: string, value: string): void {
    this.document.outputs = {
      ...(this.document.outputs as Values),
      [name]: { value, type: 'string', sensitive: true },
    };
    this.isEdited = true;
  }

  get(address: string): StateResource | undefined {
    return this.resources.get(address);
  }

  /** Puts a resource at an address of its type. */
  put(address: string, resource: StateResource): void {
    this.resources.set(address, { ...resource, name: address.slice(resource.type.length + 1) });
    this.isEdited = true;
  }

  forget(address: string): void {
    if (this.resources.delete(address)) this.isEdited = true;
  }
}

/** A machine that was taken over by its OCID is only let go of, and never deleted. */
export function isTakenOver(instance: StateInstance): boolean {
  return parseJsonObject(Buffer.from(instance.private ?? '', 'base64').toString())?.isTakenOver === true;
}
