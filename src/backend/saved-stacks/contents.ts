import { OPCTL_SERVICE, type Service } from '../../model/api';
import { isValues, type Values } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import { attributeOf } from '../../model/kinds/kind';
import { kindOfResource } from '../../model/stacks/resource-kinds';
import { instancesIn } from '../../model/stacks/state';
import { notAuthorizedOrNotFound } from '../http/errors';
import { pageReply } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { readState } from '../states/history';
import { numberedPaging } from '../states/history-routes';
import { loadVersion, readZip } from './tables';

export const HIDDEN_VALUE = '(sensitive)';

/** A stack as it is now, or as one job left it. */
export interface Contents {
  readonly stackId: string;
  readonly stackVersion: number;
  readonly stateVersion: number;
}

export function fileReply(body: Buffer | undefined, type: string, whyMissing: string): Reply {
  if (!body) throw notAuthorizedOrNotFound(whyMissing);
  return { status: 200, body, headers: { 'content-type': type, 'x-content-type-options': 'nosniff' } };
}

/** One page of a list that never changes. */
export function fixedPage(call: Call, service: Service, all: readonly unknown[]): Reply {
  const { limit, page = 0 } = numberedPaging(call);
  const end = page + limit;
  return pageReply(service, { items: all.slice(page, end), next: end < all.length ? String(end) : undefined });
}

function asText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}

/** Resource Manager gives every attribute as text. */
export function propertiesOf(type: string, attributes: Values): Record<string, string> {
  const fields = Object.entries(kindOfResource(type)?.fields ?? {});
  const hidden = fields.filter(([, field]) => field.sensitive).map(([name, field]) => attributeOf(name, field));
  return Object.fromEntries(
    Object.entries(attributes).map(([name, value]) => [name, hidden.includes(name) ? HIDDEN_VALUE : asText(value)]),
  );
}

export async function stateOf({ database }: Call, { stackId, stateVersion }: Contents): Promise<Values> {
  return parseJsonObject((await readState(database, stackId, stateVersion))?.toString() ?? '') ?? {};
}

export function outputsIn({ outputs }: Values): object[] {
  return Object.entries(isValues(outputs) ? outputs : {}).map(([outputName, output]) => {
    const { value, type, sensitive } = isValues(output) ? output : ({} as Values);
    const isSensitive = sensitive === true;
    return {
      outputName,
      outputType: asText(type),
      outputValue: isSensitive ? HIDDEN_VALUE : asText(value),
      isSensitive,
    };
  });
}

/** What stacks and jobs both offer. `load` authorizes the call. */
export function contentRoutes(
  path: string,
  subject: 'Stack' | 'Job',
  load: (call: Call) => Promise<Contents>,
): Route[] {
  async function configuration(call: Call): Promise<Reply> {
    const { stackId, stackVersion } = await load(call);
    const zip = await readZip(call.database, await loadVersion(call.database, stackId, stackVersion));
    return fileReply(zip, 'application/zip', '');
  }

  async function state(call: Call): Promise<Reply> {
    const { stackId, stateVersion } = await load(call);
    return fileReply(
      await readState(call.database, stackId, stateVersion),
      'application/json',
      'there is no state yet.',
    );
  }

  async function resources(call: Call): Promise<Reply> {
    const found = instancesIn(await stateOf(call, await load(call)))
      .filter(({ type }) => type === (call.query.terraformResourceType ?? type))
      .map(({ address, type, name, attributes }) => ({
        ...{ resourceId: attributes.id, resourceName: name, resourceType: type, resourceAddress: address },
        attributes: propertiesOf(type, attributes),
      }));
    return fixedPage(call, OPCTL_SERVICE, found);
  }

  return [
    { method: 'GET', path: `${path}/tfConfig`, operation: `Get${subject}TfConfig`, handle: configuration },
    { method: 'GET', path: `${path}/tfState`, operation: `Get${subject}TfState`, handle: state },
    {
      method: 'GET',
      path: `${path}/associatedResources`,
      operation: `List${subject}AssociatedResources`,
      handle: resources,
    },
  ];
}
