import { findAction } from './actions';
import {
  aliasNameProblem,
  blockedCommandProblem,
  commandProblem,
  readOnlyCommandProblem,
  runAsUserProblem,
  scriptProblem,
} from './actions/cage-commands';
import { readablePathProblem, toolPathProblem, writablePathProblem } from './actions/cage-paths';
import { customNameProblem, referencedId } from './actions/names';
import { deliveryPolicyProblem } from './delivery-policy';
import { durationProblem } from './duration';
import { conditionProblem } from './event-condition';
import { normalJson } from './json';
import { canonicalPem, certificatesProblem, publicKeyProblem } from './keys';
import { isHost, readAddress } from './network';
import { isOcid } from './ocid';
import { printable, quote } from './text';
import { parseInstant, rfc3339Problem, toUtc } from './time';

/** A kind of string. */
export interface Format {
  /** Why a text does not fit, or nothing if it does. */
  readonly problem: (text: string) => string | undefined;
  /** The spelling that is stored. Two texts with the same one mean the same. */
  readonly canonical?: (text: string) => string;
  /** For a text that is stored as it was written: what all its spellings have in common. */
  readonly meaning?: (text: string) => string;
}

function described(fits: (text: string) => boolean, expected: string): Format {
  return { problem: (text) => (fits(text) ? undefined : `${quote(text)} is not ${expected}`) };
}

function matching(pattern: RegExp, expected: string): Format {
  return described((text) => pattern.test(text), expected);
}

export const FORMATS = {
  ocid: described(isOcid, 'an OCID (ocid1.TYPE.REALM..ID)'),
  name: matching(
    /^[A-Za-z0-9._-]{1,100}$/,
    'a valid name: use up to 100 letters, digits, dots, hyphens and underscores',
  ),
  userName: matching(/^[A-Za-z0-9._+@-]{1,100}$/, 'a valid user name: use up to 100 letters, digits and . _ - + @'),
  displayName: described(
    (text) => text.length > 0 && text.length <= 255 && text === printable(text.trim()),
    'a valid name: use up to 255 visible characters, with no space at either end',
  ),
  email: described(
    (text) => text.length <= 254 && /^[^\s@<>(),;:"\\\p{C}]+@[\p{L}\p{N}.-]+$/u.test(text),
    'an email address',
  ),
  attribute: {
    ...matching(/^[\p{L}\p{N}]([\p{L}\p{N} ._-]{0,62}[\p{L}\p{N}])?$/u, 'a country or place, such as US or EU-WEST'),
    canonical: (text: string) => text.toUpperCase(),
  },
  duration: { problem: durationProblem },
  host: described(isHost, 'a host name or an IP address'),
  address: described((text) => readAddress(text) !== undefined && !/\s/.test(text), 'an address (HOST:PORT)'),
  hostKey: matching(/^[a-z][\w@.-]{1,60} [A-Za-z0-9+/]{40,2000}={0,2}$/, 'an SSH host key (TYPE BASE64)'),
  time: { problem: rfc3339Problem, canonical: toUtc },
  date: described((text) => (parseInstant(text) ?? parseInstant(`${text}Z`)) !== undefined, 'a date (2031-05-09)'),
  // Whether an action exists depends on the resource type, so a rule checks that.
  action: {
    problem: () => undefined,
    canonical: (text: string) => findAction(text)?.name ?? text,
    meaning: referencedId,
  },
  actionName: { problem: customNameProblem, meaning: referencedId },
  readablePath: { problem: readablePathProblem },
  writablePath: { problem: writablePathProblem },
  toolPath: { problem: toolPathProblem },
  command: { problem: commandProblem },
  readOnlyCommand: { problem: readOnlyCommandProblem },
  blockedCommand: { problem: blockedCommandProblem },
  aliasName: { problem: aliasNameProblem },
  script: { problem: scriptProblem },
  runAsUser: { problem: runAsUserProblem },
  publicKey: { problem: publicKeyProblem, canonical: canonicalPem },
  certificates: { problem: certificatesProblem, canonical: canonicalPem },
  eventCondition: { problem: conditionProblem, meaning: normalJson },
  deliveryPolicy: { problem: deliveryPolicyProblem, meaning: normalJson },
  // The grammar lives in src/policy, which those who handle statements consult as well.
  statement: described((text) => text.length <= 100_000, 'a policy statement: it is over 100,000 characters long'),
} as const satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
