import { setTimeout as sleep } from 'node:timers/promises';
import { unzipSync } from 'fflate';
import * as common from 'oci-common';
import { ResourceManagerClient } from 'oci-resourcemanager';
import { zipFiles } from '../../src/model/stacks/package';
import { unique } from '../support/sdk';

export const REQUIREMENTS = { required_providers: { opctl: { source: 'localhost/opctl/opctl' } } };

/** In JSON syntax, which is checked without starting the HCL parser. */
export const zipOf = (document, others = {}) => zipFiles({ 'main.tf.json': JSON.stringify(document), ...others });
export const withProvider = (document) => zipOf({ terraform: REQUIREMENTS, ...document });
export const TRIVIAL = zipOf({ output: { answer: { value: 42 } } });

export const upload = (zip, rest = {}) => ({
  configSourceType: 'ZIP_UPLOAD',
  zipFileBase64Encoded: zip.toString('base64'),
  ...rest,
});

export const bytesOf = async ({ value }) => Buffer.from(await new Response(value).arrayBuffer());

export function stateFile({ serial = 1, lineage = 'line-1', ids = ['a'], ...rest } = {}) {
  const resources = ids.map((id) => ({
    ...{ mode: 'managed', type: 'terraform_data', name: id, provider: 'provider["terraform.io/builtin/terraform"]' },
    instances: [{ schema_version: 0, attributes: { id, input: null, output: null, triggers_replace: null } }],
  }));
  return JSON.stringify({ version: 4, terraform_version: '1.5.7', serial, lineage, outputs: {}, resources, ...rest });
}

export async function until(look, pause = 50) {
  for (const deadline = Date.now() + 200_000; Date.now() < deadline; await sleep(pause)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`never happened: ${look}`);
}

/** Oracle's Resource Manager client for one of the test's callers, with short ways to use it. */
export function manager(caller, endpoint = caller.endpoint) {
  const { tenancy, user, fingerprint, privateKey } = caller.client.profile;
  const pem = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const region = common.Region.fromRegionId('local');
  const sdk = new ResourceManagerClient(
    {
      authenticationDetailsProvider: new common.SimpleAuthenticationDetailsProvider(
        tenancy,
        user,
        fingerprint,
        pem,
        null,
        region,
      ),
    },
    { retryConfiguration: common.NoRetryConfigurationDetails },
  );
  sdk.endpoint = endpoint;
  const self = {
    sdk,
    async stack(zip = TRIVIAL, details = {}) {
      const createStackDetails = {
        compartmentId: tenancy,
        displayName: unique('stack'),
        configSource: upload(zip),
        ...details,
      };
      return (await sdk.createStack({ createStackDetails })).stack;
    },
    edit: async ({ id }, updateStackDetails, request = {}) =>
      (await sdk.updateStack({ stackId: id, updateStackDetails, ...request })).stack,
    start: async ({ id: stackId }, operation, details = {}) =>
      (await sdk.createJob({ createJobDetails: { stackId, jobOperationDetails: { operation, ...details } } })).job,
    read: async ({ id }) => (await sdk.getJob({ jobId: id })).job,
    ended: (job) => until(() => self.read(job).then((now) => now.timeFinished && now)),
    log: async ({ id }) => (await sdk.getJobLogsContent({ jobId: id })).value,
    async run(stack, operation, details) {
      const job = await self.ended(await self.start(stack, operation, details));
      if (job.lifecycleState !== 'SUCCEEDED') throw new Error(await self.log(job));
      return job;
    },
    importState: (stack, text) => self.run(stack, 'IMPORT_TF_STATE', { tfStateBase64Encoded: btoa(text) }),
    managed: async ({ id }) =>
      (await sdk.listStackAssociatedResources({ stackId: id, limit: 1000 })).associatedResourcesCollection.items,
  };
  return self;
}

export const AUTO = { executionPlanStrategy: 'AUTO_APPROVED' };
export const fromPlan = ({ id }) => ({ executionPlanStrategy: 'FROM_PLAN_JOB_ID', executionPlanJobId: id });

export const filesOf = (zip) =>
  Object.fromEntries(Object.entries(unzipSync(zip)).map(([name, content]) => [name, Buffer.from(content).toString()]));
