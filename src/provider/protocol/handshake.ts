import { X509Certificate } from 'node:crypto';

export const MAGIC_COOKIE = 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2';

/** The certificate of the Terraform that started this process. */
export function clientCertificate(): X509Certificate {
  const { TF_PLUGIN_MAGIC_COOKIE, PLUGIN_PROTOCOL_VERSIONS = '', PLUGIN_CLIENT_CERT } = process.env;
  if (TF_PLUGIN_MAGIC_COOKIE !== MAGIC_COOKIE)
    throw new Error('This is a Terraform plugin. Terraform starts it when it needs it.');
  if (!PLUGIN_PROTOCOL_VERSIONS.split(',').includes('6'))
    throw new Error('This provider needs plugin protocol 6; upgrade Terraform.');
  if (!PLUGIN_CLIENT_CERT) throw new Error('This provider needs mutual TLS; unset TF_DISABLE_PLUGIN_TLS.');
  return new X509Certificate(PLUGIN_CLIENT_CERT);
}

/** Tells Terraform where to connect, and whom to expect there. */
export function handshakeLine(socket: string, certificateDer: Buffer): string {
  return `1|6|unix|${socket}|grpc|${certificateDer.toString('base64').replace(/=+$/, '')}\n`;
}
