import { OPCTL_SERVICE } from '../model/api';
import { ASSIGNMENT } from '../model/kinds';
import { VALIDATION_ACTIONS, type ValidationStatus } from '../model/validation';
import type { Client } from './client';
import { findResource } from './lookup';
import { objectPath } from './paths';

/** Takes an assignment's OCID, or whatever names a resource, for the assignment that is in force there. */
export async function findAssignmentId(client: Client, reference: string): Promise<string> {
  if (/^ocid1\.opctloperatorcontrolassignment\./i.test(reference)) return reference;
  const { id } = await findResource(client, reference);
  const path = `${OPCTL_SERVICE.basePath}/resources/${encodeURIComponent(id)}/assignmentInForce`;
  return (await client.request<{ id: string }>({ method: 'GET', path })).body.id;
}

export async function startValidation(
  client: Client,
  assignmentId: string,
  actionName?: string,
): Promise<ValidationStatus> {
  const path = `${objectPath(ASSIGNMENT, assignmentId)}/${VALIDATION_ACTIONS.start}`;
  return (await client.request<ValidationStatus>({ method: 'POST', path, body: { actionName } })).body;
}

/** Without `executionId`, the latest. */
export async function readValidation(
  client: Client,
  assignmentId: string,
  executionId?: string,
): Promise<ValidationStatus> {
  const path = `${objectPath(ASSIGNMENT, assignmentId)}/${VALIDATION_ACTIONS.status}`;
  return (await client.request<ValidationStatus>({ method: 'GET', path, query: { executionId } })).body;
}
