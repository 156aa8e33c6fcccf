import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { ConfigFile } from '../../src/client/config-file';
import { loadProfile } from '../../src/client/profile';
import { generateApiKey } from '../../src/model/keys';
import { modeOf, scratch, write } from '../support/files';

const { privateKey } = generateApiKey();
const TEXT =
  '# mine\n[DEFAULT]\nuser=u\nfingerprint = AA:BB\nkey_file=key.pem\ntenancy=t\nendpoint=http://127.0.0.1:1\n\n[other]\nuser=v\n';

function config(content, key = privateKey) {
  const folder = scratch();
  write(folder, 'key.pem', key);
  return write(folder, 'config', content);
}

test.each([
  ['plain', TEXT],
  ['with a byte-order mark and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
])('a profile inherits from DEFAULT, in a file that is %s', (_, content) => {
  expect(loadProfile({ config: config(content), profile: 'other' })).toMatchObject({
    user: 'v',
    tenancy: 't',
    fingerprint: 'aa:bb',
  });
});

test('an encrypted key takes its pass phrase', () => {
  const key = createPrivateKey(privateKey).export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-256-cbc',
    passphrase: 'a=b',
  });
  expect(loadProfile({ config: config(`${TEXT}pass_phrase=a=b`, key), profile: 'other' }).privateKey.type).toBe(
    'private',
  );
  expect(() => loadProfile({ config: config(TEXT, key) })).toThrow(/pass_phrase is missing or wrong/);
});

test.each([
  [TEXT, 'othr', /has no profile "othr"; did you mean "other"/],
  [`${TEXT}oops`, 'other', /config:11: expected \[PROFILE\] or key=value/],
  [`${TEXT}user=w`, 'other', /config:11: "user" is set twice/],
  [TEXT.replace('tenancy=t\n', ''), 'other', /tenancy is missing/],
  [TEXT.replace('127.0.0.1', 'backend.example.com'), 'other', /must be an https:\/\/ URL/],
  [TEXT.replace('user=v', 'user=v  # checked'), 'other', /"other": user has a comment after its value/],
  [TEXT.replace('key.pem', 'key.pem ; old'), 'other', /key_file has a comment after its value/],
  [TEXT.replace('tenancy=t', 'tenancy="t"'), 'other', /tenancy is in quotes/],
])('a fault in the file is named (%#)', (content, profile, message) => {
  expect(() => loadProfile({ config: config(content), profile })).toThrow(message);
});

test('a key file can have what looks like a comment in its name', () => {
  const key = write(scratch(), 'key #2.pem', privateKey);
  expect(loadProfile({ config: config(TEXT.replace('key.pem', key)) }).privateKey.type).toBe('private');
});

test('an edit keeps everything else, and makes the file private', () => {
  const path = config(TEXT);
  ConfigFile.edit(path, (file) => {
    file.set('DEFAULT', { user: 'w', region: 'r' });
    file.set('new', { user: 'x' });
  });
  expect(readFileSync(path, 'utf8')).toBe(
    `${TEXT.replace('user=u', 'user=w').replace(':1\n', ':1\nregion=r\n')}\n[new]\nuser=x\n`,
  );
  expect(modeOf(path)).toBe(0o600);
});
