import {
  ACTION,
  API_KEY,
  ASSIGNMENT,
  COMPARTMENT,
  CONTROL,
  CUSTOM_ACTION,
  EVENTS_RULE,
  GROUP,
  LOG,
  LOG_GROUP,
  MEMBERSHIP,
  NODE,
  POLICY,
  RESOURCE,
  SUBSCRIPTION,
  TOPIC,
  USER,
} from '../../model/kinds';
import { ACCESS_REQUEST } from '../../model/kinds/access-request';
import type { Kind } from '../../model/kinds/kind';
import { PROVIDER_NAME } from '../../model/release';
import type { DataSourceType, Provider } from '../protocol/provider';
import { AssignmentResource } from './assignment-resource';
import { DeployedResource } from './deployed-resource';
import { asFailure } from './failures';
import { historySource } from './history-source';
import { ListSource } from './list-source';
import { lookupSource } from './lookup-source';
import { MachineResource } from './machine-resource';
import { ManagedResource } from './managed-resource';
import { ObjectSource } from './object-source';
import { reportSource } from './report-source';
import { blockOf } from './schema';
import { PROVIDER_FIELDS, Session } from './session';

const MANAGED: readonly Kind[] = [
  CONTROL,
  ASSIGNMENT,
  RESOURCE,
  NODE,
  COMPARTMENT,
  USER,
  GROUP,
  MEMBERSHIP,
  API_KEY,
  POLICY,
  LOG_GROUP,
  LOG,
  TOPIC,
  SUBSCRIPTION,
  EVENTS_RULE,
];
// Custom actions are read beside the built-in ones, in Oracle's form.
const READABLE: readonly Kind[] = [...MANAGED, ACTION, ACCESS_REQUEST];

function byTypeName<T>(kinds: readonly Kind[], name: 'name' | 'plural', make: (kind: Kind) => T): Record<string, T> {
  return Object.fromEntries(kinds.map((kind) => [`${PROVIDER_NAME}_${kind[name]}`, make(kind)]));
}

function tenancySource(session: Session): DataSourceType {
  return {
    schema: blockOf("The profile's tenancy. Reading it takes no permission.", {
      id: { type: 'string', mode: 'computed', description: 'Its OCID, which is also that of the root compartment.' },
    }),
    validate: () => undefined,
    async read() {
      try {
        return { id: session.client.profile.tenancy };
      } catch (error) {
        throw asFailure(error, 'Cannot read the tenancy', {});
      }
    },
  };
}

function resourceOf(kind: Kind, session: Session): ManagedResource {
  if (kind === RESOURCE) return new MachineResource(kind, session);
  return kind === ASSIGNMENT ? new AssignmentResource(kind, session) : new ManagedResource(kind, session);
}

export function createProvider(): Provider {
  const session = new Session();
  const settings = blockOf('Applies access policy to an opctl backend.', PROVIDER_FIELDS);
  const attributes = Object.entries(settings.attributes).map(([name, attribute]) => [
    name,
    { ...attribute, computed: false },
  ]);
  return {
    schema: { ...settings, attributes: Object.fromEntries(attributes) },
    resources: byTypeName(
      [...MANAGED, CUSTOM_ACTION],
      'name',
      (kind) => new DeployedResource(resourceOf(kind, session), session),
    ),
    dataSources: {
      ...byTypeName(
        READABLE.filter((kind) => kind !== API_KEY),
        'name',
        (kind) => new ObjectSource(kind, session),
      ),
      ...byTypeName(READABLE, 'plural', (kind) => new ListSource(kind, session)),
      [`${PROVIDER_NAME}_access_request_history`]: historySource(session),
      [`${PROVIDER_NAME}_access_request_audit_log_report`]: reportSource(session),
      [`${PROVIDER_NAME}_lookup`]: lookupSource(session),
      [`${PROVIDER_NAME}_tenancy`]: tenancySource(session),
    },
    configure(config): void {
      try {
        session.configure(config);
      } catch (error) {
        throw asFailure(error, 'Cannot load the opctl profile', {});
      }
    },
    stop: () => session.stop(),
    noteFailure: () => session.deploy?.noteFailure(),
    close: async () => session.deploy?.close(),
  };
}
