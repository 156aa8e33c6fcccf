import { createHash, createPublicKey, generateKeyPairSync, type KeyObject, X509Certificate } from 'node:crypto';

const SMALLEST_RSA_KEY = 2048;
const LARGEST_RSA_KEY = 8192;
const PEM_BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----([A-Za-z0-9+/=\s]*)-----END \1-----/g;

export interface KeyPair {
  readonly publicKey: string;
  readonly privateKey: string;
}

export function generateApiKey(): KeyPair {
  return generateKeyPairSync('rsa', {
    modulusLength: SMALLEST_RSA_KEY,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
}

function pemBlocks(text: string): string[] {
  return [...text.matchAll(PEM_BLOCK)].map(([, label, body = '']) => {
    const lines = body.replace(/\s/g, '').match(/.{1,64}/g) ?? [];
    return [`-----BEGIN ${label}-----`, ...lines, `-----END ${label}-----`, ''].join('\n');
  });
}

/** The PEM blocks of a text, laid out in the standard way and without anything between them. */
export function canonicalPem(text: string): string {
  return pemBlocks(text).join('');
}

export function readPublicKey(pem: string): KeyObject {
  return createPublicKey(canonicalPem(pem));
}

/** Oracle's fingerprint of an API key. It names a key and proves nothing, so MD5 is harmless here. */
export function fingerprintOf(publicKey: string): string {
  const der = readPublicKey(publicKey).export({ type: 'spki', format: 'der' });
  return createHash('md5')
    .update(der)
    .digest('hex')
    .replace(/..(?!$)/g, '$&:');
}

// Node derives a public key from a private one without complaint, so this has to be asked first.
function privateKeyProblem(text: string): string | undefined {
  return text.includes('PRIVATE KEY') ? 'holds a private key, which must never leave its owner' : undefined;
}

export function publicKeyProblem(text: string): string | undefined {
  const secret = privateKeyProblem(text);
  if (secret) return `${secret}; give the public half (openssl rsa -pubout)`;
  const notAKey = 'must be one RSA public key in PEM form (-----BEGIN PUBLIC KEY-----)';
  const blocks = pemBlocks(text);
  if (blocks.length !== 1 || !blocks[0]?.includes('PUBLIC KEY')) return notAKey;
  try {
    const key = readPublicKey(text);
    if (key.asymmetricKeyType !== 'rsa') return notAKey;
    const bits = key.asymmetricKeyDetails?.modulusLength ?? 0;
    if (bits >= SMALLEST_RSA_KEY && bits <= LARGEST_RSA_KEY) return undefined;
    return `has ${bits} bits; an API key needs ${SMALLEST_RSA_KEY} to ${LARGEST_RSA_KEY}`;
  } catch {
    return notAKey;
  }
}

export function certificatesProblem(text: string): string | undefined {
  const secret = privateKeyProblem(text);
  if (secret) return `${secret}; give the certificate alone`;
  const notACertificate = 'must be one or more certificates in PEM form (-----BEGIN CERTIFICATE-----)';
  try {
    const certificates = pemBlocks(text).map((block) => new X509Certificate(block));
    const isWhole = certificates.length === text.split('-----BEGIN').length - 1;
    return certificates.length > 0 && isWhole ? undefined : notACertificate;
  } catch {
    return notACertificate;
  }
}
