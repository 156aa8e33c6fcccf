import type { Layer } from '../../model/actions/action';
import type { ResourceType } from '../../model/resource-types';

export type Tone = 'neutral' | 'good' | 'waiting' | 'bad' | 'info';
export type Look = readonly [label: string, tone: Tone];
export type Choice = readonly [value: string, label: string];

export const TYPE_TITLES: Record<ResourceType, string> = {
  EXADATAINFRASTRUCTURE: 'Exadata infrastructure',
  EXACC: 'Exadata Cloud@Customer',
  CLOUDEXADATAINFRASTRUCTURE: 'Cloud Exadata infrastructure',
  AUTONOMOUSVMCLUSTER: 'Autonomous VM cluster',
  CLOUDAUTONOMOUSVMCLUSTER: 'Cloud autonomous VM cluster',
  CCCINFRASTRUCTURE: 'Compute Cloud@Customer',
  LINUXHOST: 'Linux host',
};

export const TYPE_CHOICES: readonly Choice[] = Object.entries(TYPE_TITLES);

const LAYER_TITLES: Record<Layer, string> = {
  cps: 'Control plane server',
  host: 'Host',
  cell: 'Storage cell',
  guest: 'Guest VM',
};

export function typeTitle(type = ''): string {
  return TYPE_TITLES[type as ResourceType] ?? type;
}

export function layerTitle(layer: string): string {
  return LAYER_TITLES[layer as Layer] ?? layer;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A state that no table names is shown as it comes. */
export function lookOf(looks: Readonly<Record<string, Look>>, state = ''): Look {
  return looks[state] ?? [capitalized(state.toLowerCase().replaceAll('_', ' ')), 'neutral'];
}

/** Operators are known only by an id that differs from request to request. */
export function operatorName(id = ''): string {
  return `Operator ${id.slice(-8)}`;
}

export function byName<T>(nameOf: (item: T) => string | undefined): (one: T, other: T) => number {
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return (one, other) => compare(nameOf(one) ?? '', nameOf(other) ?? '');
}
