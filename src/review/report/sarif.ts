import { VERSION } from '../../model/release';
import { printable } from '../../model/text';
import { BASIC_PACK, STRICT_PACK } from '../checks/packs';
import type { Finding } from '../checks/run';
import { type Change, CHANGE_KINDS } from '../compare/changes';
import type { Drift } from '../drift';
import { type Place, placeText } from '../estate/declaration';
import type { Review } from '../review';
import { rolloutText, strayText, suppressionText } from './text';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';

interface Result {
  readonly ruleId: string;
  readonly about: string;
  readonly level: 'error' | 'warning' | 'note';
  readonly text: string;
  readonly places: readonly Place[];
  readonly reason?: string;
}

/** In SARIF's plain text, brackets make links and braces make placeholders. */
function plain(text: string): { text: string } {
  return {
    text: printable(text)
      .replace(/[\\[\]]/g, '\\$&')
      .replace(/[{}]/g, '$&$&'),
  };
}

function locationOf(place: Place): object {
  const { file, line, column, address } = place;
  const path = file
    ?.replace(/^\.\//, '')
    .split('/')
    .map((part) => encodeURIComponent(part.toWellFormed()))
    .join('/');
  const uri = path?.startsWith('/') ? `file://${path}` : path;
  return {
    message: plain(placeText(place)),
    ...(uri && {
      physicalLocation: { artifactLocation: { uri }, region: { startLine: line ?? 1, startColumn: column } },
    }),
    ...(address && { logicalLocations: [{ fullyQualifiedName: address }] }),
  };
}

function logOf(results: readonly Result[], properties?: object): object {
  const rules = new Map(results.map(({ ruleId: id, about }) => [id, { id, shortDescription: plain(about) }]));
  return {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'opctl', version: VERSION, rules: [...rules.values()] } },
        properties,
        results: results.map(({ ruleId, level, text, places, reason }) => ({
          ...{ ruleId, level, message: plain(text) },
          locations: places.slice(0, 1).map(locationOf),
          relatedLocations: places.slice(1).map((place, id) => ({ id, ...locationOf(place) })),
          suppressions: reason === undefined ? undefined : [{ kind: 'inSource', justification: reason }],
        })),
      },
    ],
  };
}

function resultOf({ direction, kind, risk, summary, example, causes, uncertainty }: Change): Result {
  return {
    ruleId: `${direction}/${kind}`,
    about: `${CHANGE_KINDS[kind]}: ${direction}.`,
    level: direction === 'narrower' ? 'note' : risk === 'critical' || risk === 'high' ? 'error' : 'warning',
    text: `${summary}. ${example}${uncertainty ? ` Not certain: ${uncertainty}.` : ''}`,
    places: causes,
  };
}

export function reviewSarif({ verdict, changes, suppressions, notes }: Review): object {
  const suppressed = suppressions.map((each): Result => {
    const text = `${each.isNew ? 'Newly suppressed' : 'Suppressed'}: ${suppressionText(each)}`;
    return {
      ruleId: 'suppression',
      about: 'A check is suppressed.',
      level: each.isNew ? 'warning' : 'note',
      text,
      places: [each.place],
    };
  });
  return logOf([...changes.map(resultOf), ...suppressed], { verdict, notes });
}

export function findingsSarif(findings: readonly Finding[]): object {
  const abouts = new Map([...STRICT_PACK, ...BASIC_PACK].map(({ name, about }) => [name, about]));
  return logOf(
    findings.map(({ rule, severity, message, place, suppressedBecause }) => {
      return {
        ruleId: rule,
        about: abouts.get(rule) ?? rule,
        level: severity,
        text: message,
        places: [place],
        reason: suppressedBecause,
      };
    }),
  );
}

export function driftSarif({ verdict, changes, objects, rollouts }: Drift): object {
  const strays = objects.map((each): Result => {
    const places = [each.place ?? { address: each.id }];
    return {
      ruleId: `drift/${each.state}`,
      about: `An object is ${each.state}.`,
      level: 'warning',
      text: strayText(each),
      places,
    };
  });
  const unfinished = rollouts.map((each): Result => ({
    ruleId: 'drift/unfinished',
    about: 'A deploy has not finished.',
    level: 'warning',
    text: rolloutText(each),
    places: [{ address: each.stack }],
  }));
  return logOf([...changes.map(resultOf), ...strays, ...unfinished], { verdict });
}
