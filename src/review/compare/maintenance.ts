import type { Place } from '../estate/declaration';
import type { Resource } from '../estate/estate';
import type { Period } from '../estate/timeline';
import { all, not } from '../iam/formula';
import type { Iam } from '../iam/iam';
import type { Span } from '../words';
import { contrast, either } from './changes';
import type { Comparison } from './comparison';
import { placesOfRule, whenText } from './gains';
import type { Way } from './pairs';
import { type Effect, later } from './terms';

/** A resource during one period, on one side. */
export interface Moment {
  readonly iam: Iam;
  readonly resource: Resource;
  readonly period: Period;
}

const isOn = ({ period }: Moment): boolean => period.assignment?.approvesInMaintenance ?? false;
/** The windows of a resource that is managed elsewhere could be any. */
const mayBeInMaintenance = ({ resource, period }: Moment): boolean =>
  resource.isForeign || period.maintenance !== undefined;

function switchEffect(way: Way<Moment>): Effect {
  const { direction, loose } = way;
  return {
    ...{ direction, kind: 'maintenance', risk: 'critical' },
    what: `automatic approval during maintenance, of every action, is turned ${either(direction, 'on', 'off')}`,
    example: (resource, when) =>
      `An operator asks for root on ${resource} in a maintenance window${when}. ` +
      contrast(direction, 'approved at once', 'the control decides'),
    causes: () =>
      [later(way), loose]
        .flatMap(({ period }) => period.assignment?.at('isAutoApproveDuringMaintenance') ?? [])
        .slice(0, 1),
  };
}

/** Where maintenance stands in for approval on one side alone: by the switch, a window or the service's permission. */
export function maintenanceEffects({ solver }: Comparison, way: Way<Moment>, span: Span): Effect[] {
  const { direction, loose, tight } = way;
  if (!isOn(loose)) return [];
  if (!isOn(tight)) return [switchEffect(way)];
  if (!mayBeInMaintenance(loose)) return [];
  const [own, other] = [loose.iam.inspection(loose.resource), tight.iam.inspection(tight.resource)];
  const isNewWindow = !mayBeInMaintenance(tight);
  const wasAllowed = !isNewWindow && all(other.map(({ formula }) => formula));
  const witness = solver.solve(all([...own.map(({ formula }) => formula), not(wasAllowed)]), span);
  if (!witness) return [];
  const causes = (): Place[] => {
    if (!isNewWindow)
      return [...other.flatMap(({ denies }) => denies), ...own.flatMap(({ allows }) => allows)].flatMap(({ rule }) =>
        placesOfRule(rule),
      );
    const { resource, period } = later(way);
    return [resource.at('maintenanceWindows', ...(period.maintenance === undefined ? [] : [period.maintenance]))];
  };
  const refusal = isNewWindow ? 'it is not in maintenance' : 'IAM keeps the service from seeing the maintenance';
  const effect: Effect = {
    ...{ direction, kind: 'maintenance', risk: 'critical', uncertainty: witness.doubt, causes },
    what: `every action, root included, is ${either(direction, 'now', 'no longer')} approved automatically for maintenance`,
    example: (resource, when) =>
      `An operator asks for root on ${resource}${witness.time === undefined ? when : ''}${whenText(witness)}. ` +
      contrast(direction, 'approved at once', `the control decides, since ${refusal}`),
  };
  return [effect];
}
