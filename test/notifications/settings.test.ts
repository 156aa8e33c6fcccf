import { readDeliverySettings } from '../../src/cli/delivery-settings';
import { scratch, write } from '../support/files';
import { certificate } from '../support/receivers';

const smtpFrom = 'opctl@example.com';
const mailOf = (smtpUrl, more = {}) => readDeliverySettings({ smtpUrl, smtpFrom, ...more }).mail;
afterEach(() => delete process.env.OPCTL_SMTP_URL);

test('mail is encrypted unless it stays on this machine', () => {
  expect(mailOf('smtp://mail.example.com')).toMatchObject({ port: 587, encryption: 'starttls' });
  expect(mailOf('smtps://mail.example.com')).toMatchObject({ port: 465, encryption: 'tls' });
  expect(mailOf('smtp://[::1]:25')).toMatchObject({ host: '::1', port: 25, encryption: 'none' });
  expect(mailOf('smtp://localhost', { smtpCaFile: certificate().certFile }).encryption).toBe('starttls');
});

test('a flag wins over its variable, and a password file may end in a newline', () => {
  process.env.OPCTL_SMTP_URL = 'smtp://variable';
  expect(mailOf(undefined).host).toBe('variable');
  const smtpPasswordFile = write(scratch(), 'password', ' two words\r\n');
  expect(mailOf('smtp://me%40example.com@flag', { smtpPasswordFile })).toMatchObject({
    host: 'flag',
    login: { user: 'me@example.com', pass: ' two words' },
  });
});

test.each([
  [{ smtpUrl: 'smtp://me:hush@host', smtpFrom }, /^--smtp-url must not hold a password(?!.*hush)/],
  [{ smtpUrl: 'host:25', smtpFrom }, /--smtp-url must have the form/],
  [{ smtpUrl: 'smtp://host?ignoreTLS=true', smtpFrom }, /--smtp-url must have the form/],
  [{ smtpUrl: 'smtp://host' }, /needs a sender/],
  [{ smtpFrom }, /--smtp-from needs a mail server/],
  [{ smtpUrl: 'smtp://host', smtpFrom: 'nobody' }, /--smtp-from: "nobody" is not an email/],
  [{ smtpUrl: 'smtp://me@host', smtpFrom }, /names a user/],
  [{ webhookAllow: 'privat' }, /--webhook-allow: .*did you mean "private"/],
  [{ webhookCaFile: '/nowhere' }, /--webhook-ca-file \/nowhere: there is no such file/],
  [{ webhookCaFile: __filename }, /--webhook-ca-file: .*settings.test.ts: /],
])('%j is refused', (options, message) => {
  expect(() => readDeliverySettings(options)).toThrow(message);
});
