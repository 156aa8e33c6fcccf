// @starts-programs
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { checkConfiguration } from '../../src/backend/saved-stacks/configuration/check';
import { parseConfiguration } from '../../src/backend/saved-stacks/configuration/parse';
import { problemsIn } from '../../src/backend/saved-stacks/configuration/rules';
import { unzip } from '../../src/backend/saved-stacks/configuration/unzip';
import { zipFiles } from '../../src/model/stacks/package';
import { ROOT } from '../support/files';

const BUNDLES = join(ROOT, 'dist');
const check = (zip, directory = '') => checkConfiguration(zip, directory, BUNDLES);
const beside = (others) => zipFiles({ 'main.tf.json': '{}', ...others });
const json = JSON.stringify;

const EXEC = { provisioner: { 'local-exec': { command: 'true' } } };
const RUNS = /the provisioner "local-exec" is refused/;

// A file's name, its text, and what is said of it.
const FILES = [
  [
    'a.tf',
    'resource "terraform_data" "a" {\n provisioner "local-exec" { command = "true" }\n}',
    /^a.tf: resource "terraform_data" "a": the provisioner "local-exec"/,
  ],
  ['b.tf', 'removed {\n from = terraform_data.a\n provisioner "remote-exec" {}\n}', /provisioner "remote-exec"/],
  ['c.tf', 'data "external" "a" {}', /the provider "external" is refused/],
  ['d.tf', 'provider "aws" {}', /the provider "aws" is refused/],
  ['e.tf', 'resource "opctl_group" "a" { provider = aws.west }', /the provider "aws" is refused/],
  [
    'f.tf',
    'terraform {\n required_providers {\n opctl = { source = "hashicorp/null" }\n}\n}',
    /the provider "hashicorp\/null"/,
  ],
  ['g.tf', 'terraform {\n required_providers {\n opctl = "1.0"\n}\n}', /the provider "hashicorp\/opctl"/],
  ['h.tf', 'terraform {\n backend "http" {}\n}', /the backend "http" is refused/],
  ['i.tf', 'terraform {\n cloud {}\n}', /the cloud block is refused/],
  ['j.tf', 'data "terraform_remote_state" "a" { backend = "local" }', /terraform_remote_state is refused/],
  ['k.tf', 'check "a" {\n data "http" "b" {}\n}', /the provider "http" is refused/],
  ['l.tf', 'provider "opctl" { config_file = "/etc/config" }', /"config_file" is refused/],
  ['m.tf', 'module "a" { source = "acme/network/oci" }', /the remote module "acme\/network\/oci" is refused/],
  ['n.tf', 'module "a" { source = "git::https://example.com/a.git" }', /the remote module "git::https/],
  ['o.tf', 'module "a" { source = "/etc" }', /module "\/etc" is refused/],
  ['p.tf', 'module "a" { source = "./${var.where}" }', /is refused/],
  ['deep/q.tf', 'module "a" { source = "./x/../../.." }', /is outside the zip/],
  ['r.tf', 'ephemeral "random_password" "a" {}', /"ephemeral" blocks are refused/],
  ['s.tf', 'import {\n to = opctl_group.a\n id = "x"\n provider = aws\n}', /the provider "aws"/],
  ['a_override.tf', 'resource "opctl_group" "a" {\n provisioner "local-exec" {}\n}', RUNS],
  ['.hidden/modules/a.tofu', 'resource "opctl_group" "a" {\n provisioner "local-exec" {}\n}', RUNS],
  ['a.tf.json', json({ resource: { terraform_data: { a: EXEC } } }), RUNS],
  [
    'override.tf.json',
    json([{ resource: [{ terraform_data: [{ a: [{ provisioner: [EXEC.provisioner] }] }] }] }]),
    RUNS,
  ],
  ['b.tf.json', '{"terraform":{"b\\u0061ckend":{"s3":{}}}}', /the backend "s3" is refused/],
  [
    'deep/ok.tf',
    'module "a" { source = "../modules/a" }\n# provisioner "local-exec"\nlocals { provisioner = "aws" }',
    /^$/,
  ],
  ['ok.tf', 'provider "opctl" { alias = "b" }\nresource "opctl_group" "a" { provider = opctl.b }', /^$/],
  ['example.tf', readFileSync(join(ROOT, 'examples/hcl/main.tf'), 'utf8'), /^$/],
];

describe('what a job may not do is refused by name', () => {
  let documents;
  beforeAll(async () => {
    const files = await unzip(zipFiles(Object.fromEntries(FILES)));
    documents = new Map(await parseConfiguration(files, BUNDLES));
  });

  test.each(FILES)('%s', (path, _, expected) => {
    expect(documents.has(path)).toBe(true);
    expect(problemsIn(path, documents.get(path)).join('\n')).toMatch(expected);
  });
});

test.each([
  [
    'a key twice, which would hide the first from the checks',
    '{"resource":{"a":1},"r\\u0065source":{}}',
    /a.tf.json: the key "resource" is there twice/,
  ],
  ['deep nesting', `${'['.repeat(100)}${']'.repeat(100)}`, /nests over 64 deep/],
  ['too many values', `[${'{},'.repeat(1_000_001)}0]`, /over 2,000,000 values/],
  ['broken JSON', '{"resource":', /^a.tf.json: /],
])('JSON with %s is refused', (_, text, message) =>
  expect(check(beside({ 'a.tf.json': text }))).rejects.toThrow(message),
);

test('a fault in HCL is refused with its place', () =>
  expect(check(beside({ 'a.tf': 'locals {\n  a = = 1\n}\n' }))).rejects.toThrow(/^a.tf:2,\d+.*Invalid expression/));

test('files as Windows and macOS zip them are the same as clean ones', async () => {
  const text = 'variable "a" {\n  type = list(string)\n}\n';
  const utf16 = Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  const zip = zipFiles({
    'stack\\main.tf': utf16,
    'stack/b.tf.json': '\uFEFF{}',
    '__MACOSX/stack/._main.tf': '\0\0',
    'stack/.terraform.lock.hcl': '',
  });
  expect(Object.fromEntries([...(await unzip(zip))].map(([path, content]) => [path, String(content)]))).toEqual({
    'stack/main.tf': text,
    'stack/b.tf.json': '{}',
  });
  await expect(check(zip)).rejects.toThrow(/no .tf file in its root; did you mean the working directory "stack"/);
  await expect(check(zip, '../stack')).rejects.toThrow(/no .tf file in "..\/stack"/);
});

function declaring(size, zip) {
  zip.writeUInt32LE(size, zip.lastIndexOf('PK\x01\x02', undefined, 'latin1') + 24);
  return zip;
}

test.each([
  ['escapes', () => beside({ '../a.tf': '' }), /invalid relative path: ..\/a.tf/],
  ['escapes with backslashes', () => beside({ 'a\\..\\..\\b': '' }), /invalid relative path/],
  ['has an absolute path', () => beside({ '/etc/a': '' }), /absolute path: \/etc\/a/],
  [
    'holds a link',
    () => Buffer.from(zipSync({ 'a.tf': [Buffer.from('/etc/passwd'), { os: 3, attrs: 0o120777 * 2 ** 16 }] })),
    /"a.tf" in the zip: it is a link/,
  ],
  [
    'expands too far',
    () => declaring(65 * 2 ** 20, zipFiles({ zeros: Buffer.alloc(1000) })),
    /"zeros".*expands to over 64 MB/,
  ],
  [
    'expands past the size that it declares',
    () => declaring(10, zipFiles({ zeros: Buffer.alloc(2 ** 20) })),
    /too many bytes/,
  ],
  [
    'has too many entries',
    () =>
      Buffer.from(
        zipSync(Object.fromEntries(Array.from({ length: 2001 }, (_, n) => [`f${n}`, Buffer.of()])), { level: 0 }),
      ),
    /over 2000 entries/,
  ],
  ['has a file twice', () => beside({ './main.tf.json': '{}' }), /is there twice/],
  ['has a file where a folder is', () => beside({ a: '', 'a/b': '' }), /both a file and a folder/],
  ['holds a state', () => beside({ 'terraform.tfstate.backup': '' }), /holds no state/],
  ['holds .terraform', () => beside({ 'a/.terraform/x': '' }), /no .terraform folder/],
  ['brings a provider', () => beside({ 'terraform.d/plugins/x': '' }), /brings no providers/],
  ['is no zip', () => Buffer.from('version: 1\n'), /the zip cannot be used/],
])('a zip that %s is refused', (_, make, message) => expect(check(make())).rejects.toThrow(message));
