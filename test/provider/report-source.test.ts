import { createProvider } from '../../src/provider/resources/provider';
import { command } from '../support/audit';
import { testBackend } from '../support/backend';
import { visit } from '../support/evidence';
import { connect } from '../support/sdk';

// data-sources.test.ts reads it through Terraform.
test('the report is a sensitive value, with the process tree when that is asked for', async () => {
  const { admin, config } = await testBackend();
  const { request, chain } = await visit(admin, connect(config, 'VENDOR'));
  await chain.add(command(['df', '-h'])).send();
  const provider = createProvider();
  provider.configure({ config_file: config });
  const source = provider.dataSources.opctl_access_request_audit_log_report;
  const read = (id, tree = null) => source.read({ access_request_id: id, enable_process_tree: tree });

  expect(source.schema.attributes).toMatchObject({ report: { sensitive: true }, process_tree: { sensitive: true } });
  expect(await read(request.id)).toMatchObject({
    ...{ audit_report_status: 'AVAILABLE', process_tree: null },
    report: expect.stringContaining('<code>df -h</code>'),
  });
  expect((await read(request.requestId, 1)).process_tree).toContain('/usr/bin/df -h');
  await expect(read('REQ0')).rejects.toThrow(/Cannot read the report|Not found/);
});
