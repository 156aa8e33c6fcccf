import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseManifest } from '../../src/manifest/load';
import { parseStatement } from '../../src/policy/parse';
import { takesEffect } from '../../src/policy/scope';
import { exportManifest } from '../../stacks/export';
import { ROOT } from '../support/files';
import { filesOf } from './support';

const blockOf = (page, language) =>
  readFileSync(join(ROOT, 'docs', page), 'utf8')
    .split(`\`\`\`${language}\n`)[1]
    .split('\n```')[0];

test("the manual's manifest for Oracle has the variable that it names", () => {
  const zip = exportManifest(parseManifest(blockOf('oci.md', 'yaml'), 'fleet.yaml'), 'access', 'oci');
  expect(filesOf(zip)['variables.tf'].match(/rack[\w-]+_ocid/g)).toEqual(['rack-2_ocid']);
});

test.each(blockOf('stacks.md', 'text').split('\n'))('the manual\'s "%s" takes effect', (text) => {
  expect(takesEffect(parseStatement(text))).toBe(true);
});
