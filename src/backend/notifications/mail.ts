import { once } from 'node:events';
import { connect } from 'node:net';
import { createTransport } from 'nodemailer';
import { printable } from '../../model/text';
import { type Message, printableLines } from './message';
import type { MailSettings } from './settings';

export async function sendMail(
  settings: MailSettings | undefined,
  address: string,
  { id, title, body, link }: Message,
  signal: AbortSignal,
): Promise<void> {
  if (!settings) throw new Error('the backend has no mail server: set --smtp-url or OPCTL_SMTP_URL');
  const { host, port, encryption, from, login, ca } = settings;
  // The socket is ours because nodemailer cannot be told to give up.
  const connection = connect({ host, port, signal });
  try {
    await once(connection, 'connect');
    const transport = createTransport({
      ...{ host, port, connection },
      secure: encryption === 'tls',
      requireTLS: encryption === 'starttls',
      ignoreTLS: encryption === 'none',
      auth: login,
      tls: { ca },
    });
    const sending = transport.sendMail({
      from: { name: 'Operator access control', address: from },
      to: { name: '', address },
      // The same on every attempt, so that mailboxes can drop a repeat.
      messageId: `<${id}@${from.split('@')[1]}>`,
      headers: { 'Auto-Submitted': 'auto-generated' },
      // Mail programs would decode what looks like an encoded word, line breaks included.
      subject: printable(title).replaceAll('=?', '= ?'),
      // The link comes first, before any that an operator has typed.
      text: `${link ? `Open the request: ${link}\n\n` : ''}${printableLines(body).join('\n')}\n`,
    });
    await Promise.race([sending, once(connection, 'error').then(([error]) => Promise.reject(error))]);
  } finally {
    connection.destroy();
  }
}
