import { isDeepStrictEqual } from 'node:util';
import { OPCTL_SERVICE } from '../../model/api';
import { isValues, type Values } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import { packageObject } from '../../model/stacks/object-package';
import { LARGEST_ZIP, STACK } from '../../model/stacks/stack';
import { pascalCase } from '../../model/text';
import { assignmentCollection } from '../assignments/assignments';
import type { Collection } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { objectReply } from '../collections/read-routes';
import { checkNotRemoved, commit, fieldsOf, loadFor } from '../collections/records';
import { applyChanges, createObject, loadForWrite } from '../collections/write-routes';
import { controlCollection } from '../controls/controls';
import { newRecord, type Stored } from '../database/table';
import { conflict, invalid } from '../http/errors';
import { bodyOf } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import type { Services } from '../http/services';
import { prepared } from '../states/prepared';
import { decodeBase64 } from '../states/states';
import { stackCollection } from './collection';
import { checkConfiguration, type Configuration } from './configuration/check';
import { loadVersion, readZip, type Stack, stackVersions, storeFile, versionId } from './tables';

const ZIP_PATH = ['configSource', 'zipFileBase64Encoded'];
/** Room for a zip that is just too large, so that it gets an answer that says so, and for all variables. */
const LARGEST_BODY = 2 * LARGEST_ZIP;

async function addVersion(call: Call, stack: Stack, configuration: Omit<Configuration, 'packedZip'>): Promise<void> {
  const { zipSha256, workingDirectory, declaredVariables } = configuration;
  const { id: stackId, version, variables } = stack;
  await stackVersions.save(call.database, {
    ...{ id: versionId(stackId, version), stackId, version, variables, zipSha256, workingDirectory, declaredVariables },
    ...{ createdBy: call.caller.id, createdByName: call.caller.name, timeCreated: call.now.toISOString() },
    ...newRecord(call.now),
  });
}

/** The zip is stored apart from the stack. */
function sourceOf({ workingDirectory }: Pick<Configuration, 'workingDirectory'>): Stack['configSource'] {
  return { configSourceType: 'ZIP_UPLOAD', workingDirectory: workingDirectory || undefined };
}

async function create(call: Call, input: Values, configuration: Configuration): Promise<Reply> {
  const stack = await createObject(call, stackCollection, { ...input, configSource: sourceOf(configuration) });
  await storeFile(call.database, configuration.zipSha256, configuration.packedZip);
  await addVersion(call, stack, configuration);
  return objectReply(call, stackCollection, stack);
}

function checkMayCreate({ gate }: Call, compartmentId: string): void {
  gate.require(stackCollection.need('create'), { compartmentId });
}

async function readNew(call: Call, { jobTools }: Services): Promise<Configuration> {
  const { compartmentId, configSource } = bodyOf(call, STACK.fields);
  checkMayCreate(call, compartmentId);
  const { zipFileBase64Encoded: zip, workingDirectory = '' } = configSource;
  if (zip === undefined) throw invalid(ZIP_PATH, 'is required');
  return checkConfiguration(decodeBase64(zip, ZIP_PATH), workingDirectory, jobTools.bundles);
}

interface Replacement {
  readonly configuration: Configuration;
  /** The version that it takes the zip or the working directory from. */
  readonly follows: number;
}

async function readReplacement(call: Call, { jobTools }: Services): Promise<Replacement | undefined> {
  const previous = await loadForWrite(call, stackCollection, 'update');
  const { zipFileBase64Encoded: encoded, workingDirectory = '' } = applyChanges(
    STACK,
    previous,
    call.body,
  ).configSource;
  const given = (call.body as Values).configSource;
  if (!isValues(given)) return undefined;
  const last = await loadVersion(call.database, previous.id, previous.version);
  const zip = encoded === undefined ? await readZip(call.database, last) : decodeBase64(encoded, ZIP_PATH);
  const directory = given.workingDirectory === undefined ? last.workingDirectory : workingDirectory;
  return { configuration: await checkConfiguration(zip, directory, jobTools.bundles), follows: last.version };
}

async function update(call: Call, replacement?: Replacement): Promise<Reply> {
  const previous = await loadForWrite(call, stackCollection, 'update');
  if (replacement && replacement.follows !== previous.version)
    throw conflict('Somebody else has changed the stack while this zip was being checked; send it again.');
  const last = await loadVersion(call.database, previous.id, previous.version);
  const next = replacement?.configuration ?? last;
  const changed = { ...applyChanges(STACK, previous, call.body), configSource: sourceOf(next) };
  const isSame = isDeepStrictEqual(
    [next.zipSha256, next.workingDirectory, Object.entries(changed.variables).sort()],
    [last.zipSha256, last.workingDirectory, Object.entries(last.variables).sort()],
  );
  const stack = await commit(call, stackCollection, { ...changed, version: last.version + Number(!isSame) }, previous);
  if (replacement) await storeFile(call.database, next.zipSha256, replacement.configuration.packedZip);
  if (!isSame) await addVersion(call, stack, next);
  return objectReply(call, stackCollection, stack);
}

export const FROM_OBJECT = {
  displayName: { ...STACK.fields.displayName, description: "Default: the object's name." },
  compartmentId: { ...STACK.fields.compartmentId, mode: 'optional', description: "Default: the object's." },
  description: STACK.fields.description,
} as const;

function saveAsStackRoute<T extends Stored>(collection: Collection<Kind, T>, nameOf: (record: T) => string): Route {
  const { kind } = collection;
  async function read(call: Call, { jobTools }: Services): Promise<[Values, Configuration]> {
    const record = await loadFor(call, collection, 'get');
    checkNotRemoved(kind, record);
    const given = bodyOf(call, FROM_OBJECT);
    const { displayName = nameOf(record), compartmentId = record.compartmentId ?? call.tenancyId, description } = given;
    checkMayCreate(call, compartmentId);
    const zip = packageObject(kind, fieldsOf(record), nameOf(record));
    return [{ displayName, compartmentId, description }, await checkConfiguration(zip, '', jobTools.bundles)];
  }
  return {
    method: 'POST',
    path: `${OPCTL_SERVICE.basePath}${kind.path}/:id/actions/saveAsStack`,
    operation: `Save${pascalCase(kind.name)}AsStack`,
    ...prepared(read, (call, [input, configuration]) => create(call, input, configuration)),
  };
}

export const savingRoutes: Route[] = [
  {
    ...{ ...endpoint(stackCollection, 'create'), largestBody: LARGEST_BODY },
    ...prepared(readNew, (call, configuration) => create(call, call.body as Values, configuration)),
  },
  { ...endpoint(stackCollection, 'update'), largestBody: LARGEST_BODY, ...prepared(readReplacement, update) },
  saveAsStackRoute(controlCollection, ({ operatorControlName }) => operatorControlName),
  saveAsStackRoute(assignmentCollection, ({ resourceName }) => resourceName),
];
