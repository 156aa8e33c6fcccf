import { derivedOcid } from '../ocid';
import type { ResourceType } from '../resource-types';
import { quote, suggestion } from '../text';
import { type Action, type Cage, type Layer, LAYERS } from './action';
import { AUTONOMOUS_ACTIONS } from './autonomous';
import { mergeCages } from './cage';
import { INFRASTRUCTURE_ACTIONS } from './infrastructure';

const CATALOGUE = [
  ...INFRASTRUCTURE_ACTIONS,
  ...AUTONOMOUS_ACTIONS,
  {
    name: 'CCC_SYS_ADMIN_FULL_ACCESS',
    title: 'Compute infrastructure full access',
    description: 'Root on the Compute Cloud@Customer infrastructure.',
    resourceTypes: ['CCCINFRASTRUCTURE'],
    level: 'full',
    cages: { cps: {}, host: {}, cell: {} },
  },
] as const satisfies readonly Action[];

export type BuiltInActionName = (typeof CATALOGUE)[number]['name'];

export type CagedActionName = Exclude<(typeof CATALOGUE)[number], { level: 'full' }>['name'];

export const BUILT_IN_ACTIONS: readonly Action[] = CATALOGUE;

/** An action's OCID follows from its name, so either can stand for the other without a backend. */
export function actionId({ name }: Pick<Action, 'name'>): string {
  return derivedOcid('opctloperatoraction', name.toUpperCase());
}

const BY_REFERENCE = new Map(
  BUILT_IN_ACTIONS.flatMap((action) => [action.name.toLowerCase(), actionId(action)].map((key) => [key, action])),
);

/** Finds a built-in action by its name, in any case, or by its OCID. */
export function findAction(reference: string): Action | undefined {
  return BY_REFERENCE.get(reference.toLowerCase());
}

interface Named {
  readonly name: string;
  readonly resourceTypes: readonly ResourceType[];
}

export function actionNamesFor(type: ResourceType, custom: readonly Named[] = []): string[] {
  return [...BUILT_IN_ACTIONS, ...custom]
    .filter((action) => action.resourceTypes.includes(type))
    .map(({ name }) => name);
}

/** Why an action cannot be used on a type of resource, or nothing if it can. */
export function actionProblem(
  reference: string,
  type: ResourceType,
  custom: readonly Named[] = [],
): string | undefined {
  const folded = reference.toLowerCase();
  const action = findAction(reference) ?? custom.find(({ name }) => name.toLowerCase() === folded);
  if (action?.resourceTypes.includes(type)) return undefined;
  const fitting = actionNamesFor(type, custom);
  return action
    ? `${action.name} does not apply to ${type}, whose actions are ${fitting.join(', ')}`
    : `${quote(reference)} is not an action of ${type} (${fitting.join(', ')})${suggestion(reference, fitting)}`;
}

/** An action's cage on a layer with all that it inherits, or nothing if the action does not reach that layer. */
export function cageOf(action: Action, layer: Layer): Cage | undefined {
  const parent = action.inherits ? findAction(action.inherits) : undefined;
  const inherited = parent && cageOf(parent, layer);
  const own = action.cages[layer];
  if (!inherited || !own) return own ?? inherited;
  return mergeCages([inherited, own]);
}

/** The layers that resources of these types have. */
export function layersOf(types: readonly ResourceType[]): Layer[] {
  const actions = BUILT_IN_ACTIONS.filter((action) => action.resourceTypes.some((type) => types.includes(type)));
  return LAYERS.filter((layer) => actions.some(({ cages }) => cages[layer]));
}
