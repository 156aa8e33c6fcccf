import { CONTROL, EVENTS_RULE, SUBSCRIPTION, TOPIC } from '../../model/kinds';
import { titleOf } from '../../model/kinds/kind';
import { quote } from '../../model/text';
import { distinct } from '../collections';
import { impactOf } from '../../model/kinds/estate';
import { differingFields } from '../estate/inventory';
import { listOf } from '../words';
import type { Comparison } from './comparison';
import { pairObjects } from './objects';

/** Changes that a reviewer should know of, though they give nobody access to what is declared. */
export function notesOf({ before, after, blindSpot }: Comparison): string[] {
  const [earlier, later] = [before.estate.description, after.estate.description];
  const governing = new Set(
    after.estate.resources.flatMap(({ assignments, type }) => {
      return assignments.length > 0 ? assignments.map(({ control }) => control.id) : after.estate.defaultFor(type).id;
    }),
  );
  const objects = pairObjects(earlier.declarations, later.declarations, [
    CONTROL,
    TOPIC,
    SUBSCRIPTION,
    EVENTS_RULE,
  ]).flatMap((pair) => {
    const { declaration, label } = pair.after ?? pair.before ?? {};
    if (!declaration) return [];
    const { kind, id } = declaration;
    const title = `The ${titleOf(kind)} ${quote(label ?? '')}`;
    if (!pair.before || !pair.after) return kind === CONTROL ? [] : `${title} is ${pair.after ? 'new' : 'removed'}.`;
    const fields = differingFields(pair.before, pair.after);
    const [notices = [], terms = []] = ['notice', 'access'].map((each) =>
      fields.filter((field) => impactOf(kind, [field]) === each),
    );
    return [
      ...(notices.length > 0 ? [`${title} notifies differently: ${listOf(notices)} changed.`] : []),
      ...(terms.length > 0 && blindSpot === undefined && !governing.has(id)
        ? [`${title} governs no resource here, but ${listOf(terms)} changed.`]
        : []),
    ];
  });
  const [from, to] = [earlier.installations, later.installations];
  const names = from && to ? distinct([...from.keys(), ...to.keys()]) : [];
  return [
    ...objects,
    ...names
      .filter((name) => from?.get(name) !== to?.get(name))
      .map((name) => `How ${name} is installed changes; a review does not judge that.`),
  ];
}
