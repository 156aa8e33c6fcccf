import { X509Certificate } from 'node:crypto';
import { remember } from '../../collections';
import { permanentAssignment } from '../../estate/estate';
import { timeText } from '../../words';
import type { Rule } from '../rule';

const NOTICE_DAYS = 30;

function firstExpiry(pem: string): number {
  const blocks = pem.split(/(?=-----BEGIN)/).filter((block) => block.startsWith('-----BEGIN'));
  return Math.min(...blocks.map((block) => Date.parse(new X509Certificate(block).validTo)));
}

export const expiringCa: Rule = {
  name: 'expiring-ca',
  about: `A certificate of a syslog server's CA has expired, or will within ${NOTICE_DAYS} days.`,
  check({ resources, now }) {
    const expiries = new Map<string, number>();
    return resources.flatMap((resource) => {
      const assignment = permanentAssignment(resource);
      const { ca, host } = assignment?.syslog ?? {};
      const end = ca ? remember(expiries, ca, () => firstExpiry(ca)) : Infinity;
      if (!assignment || end > now + NOTICE_DAYS * 86_400_000) return [];
      const message = `a CA certificate for the syslog server ${host} ${end > now ? 'expires' : 'expired'} at ${timeText(end)}`;
      return { subject: resource.name, message, place: assignment.at('remoteSyslogServerCACert') };
    });
  },
};
