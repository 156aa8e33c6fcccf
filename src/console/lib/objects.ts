import type { RecordOf } from '../../model/fields';
import type * as kinds from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import type { STACK } from '../../model/stacks/stack';

type Of<K extends Kind> = RecordOf<K['fields']>;

// A list's items lack the fields that are marked `detail`.
export type Control = Of<typeof kinds.CONTROL>;
export type Assignment = Of<typeof kinds.ASSIGNMENT>;
export type Resource = Of<typeof kinds.RESOURCE>;
export type ListedAction = Of<typeof kinds.ACTION>;
export type MachineNode = Of<typeof kinds.NODE>;
export type Topic = Of<typeof kinds.TOPIC>;
export type Subscription = Of<typeof kinds.SUBSCRIPTION>;
export type Rule = Of<typeof kinds.EVENTS_RULE>;
export type Stack = Of<typeof STACK>;

export interface Named {
  readonly id: string;
  readonly name: string;
}

export function isLive({ lifecycleState }: { readonly lifecycleState?: string }): boolean {
  return lifecycleState !== 'DELETED';
}
