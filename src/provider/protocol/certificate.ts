import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import * as asn1 from 'asn1js';

const DAY_MILLISECONDS = 86_400_000;
const HOST = 'localhost';
const OID = {
  ecdsaWithSha256: '1.2.840.10045.4.3.2',
  commonName: '2.5.4.3',
  subjectAltName: '2.5.29.17',
  extendedKeyUsage: '2.5.29.37',
  serverAuth: '1.3.6.1.5.5.7.3.1',
};
const VERSION_3 = 2;
const CONTEXT_CLASS = 3;
const TAG = { version: 0, dnsName: 2, ipAddress: 7, extensions: 3 };
/** RFC 5280 wants the short form of a time until then. */
const FIRST_LONG_YEAR = 2050;

export interface Identity {
  readonly certificatePem: string;
  readonly certificateDer: Buffer;
  readonly privateKeyPem: string;
}

const sequence = (...value: asn1.AsnType[]): asn1.Sequence => new asn1.Sequence({ value });
const oid = (value: string): asn1.ObjectIdentifier => new asn1.ObjectIdentifier({ value });
const tagged = (tagNumber: number, value: asn1.AsnType): asn1.Constructed =>
  new asn1.Constructed({ idBlock: { tagClass: CONTEXT_CLASS, tagNumber }, value: [value] });

export function extension(id: string, value: asn1.AsnType): asn1.Sequence {
  return sequence(oid(id), new asn1.OctetString({ valueHex: value.toBER() }));
}

/** The extension that names the subject, by one `GeneralName` of RFC 5280. */
export function subjectAltName(tagNumber: number, valueHex: Uint8Array): asn1.Sequence {
  const name = new asn1.Primitive({ idBlock: { tagClass: CONTEXT_CLASS, tagNumber }, valueHex });
  return extension(OID.subjectAltName, sequence(name));
}

function inDays(days: number): asn1.AsnType {
  const valueDate = new Date(Math.floor(Date.now() / 1000) * 1000 + days * DAY_MILLISECONDS);
  return new (valueDate.getUTCFullYear() < FIRST_LONG_YEAR ? asn1.UTCTime : asn1.GeneralizedTime)({ valueDate });
}

/** The `TBSCertificate` of RFC 5280, section 4.1. */
function contents(
  subject: string,
  extensions: asn1.Sequence[],
  publicKey: Buffer,
  algorithm: asn1.Sequence,
): asn1.Sequence {
  const commonName = sequence(oid(OID.commonName), new asn1.Utf8String({ value: subject }));
  const name = sequence(new asn1.Set({ value: [commonName] }));
  // The first byte keeps the number positive and in its shortest form.
  const serialNumber = new asn1.Integer({ valueHex: Buffer.concat([Buffer.of(1), randomBytes(16)]) });
  return sequence(
    tagged(TAG.version, new asn1.Integer({ value: VERSION_3 })),
    serialNumber,
    algorithm,
    name,
    sequence(inDays(-1), inDays(30)),
    name,
    asn1.fromBER(publicKey).result,
    tagged(TAG.extensions, sequence(...extensions)),
  );
}

/**
 * A new key with a self-signed certificate.
 * Node makes the key and the signature. The fields are listed here because an X.509 library takes longer to load
 * than Node takes to start.
 */
export function selfSign(subject: string, extensions: asn1.Sequence[]): Identity {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const algorithm = sequence(oid(OID.ecdsaWithSha256));
  const signed = contents(subject, extensions, publicKey.export({ type: 'spki', format: 'der' }), algorithm);
  const signature = new asn1.BitString({ valueHex: sign('sha256', Buffer.from(signed.toBER()), privateKey) });
  const certificateDer = Buffer.from(sequence(signed, algorithm, signature).toBER());
  const lines = certificateDer.toString('base64').replace(/.{1,64}/g, '$&\n');
  return {
    certificateDer,
    certificatePem: `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`,
    privateKeyPem: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}

/** A certificate for this process alone. Terraform learns it from the handshake and trusts nothing else. */
export function createIdentity(): Identity {
  return selfSign(HOST, [
    subjectAltName(TAG.dnsName, Buffer.from(HOST)),
    extension(OID.extendedKeyUsage, sequence(oid(OID.serverAuth))),
  ]);
}

/** The same for a client that connects to 127.0.0.1 and checks that address. */
export function createLoopbackIdentity(): Identity {
  return selfSign(HOST, [
    subjectAltName(TAG.ipAddress, Uint8Array.of(127, 0, 0, 1)),
    extension(OID.extendedKeyUsage, sequence(oid(OID.serverAuth))),
  ]);
}
