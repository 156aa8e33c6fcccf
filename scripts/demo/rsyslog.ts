import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { systemProgram } from '../../src/agent/host/programs';
import { freeAddress } from '../../src/agent/host/sshd';
import type { Rig } from './rig';

export interface RsyslogSetup {
  readonly folder: string;
  readonly port: number;
  readonly certFile: string;
  readonly keyFile: string;
}

/** The settings of an rsyslog that takes TLS on loopback, and writes one line for each event to `received.log`. */
export function rsyslogSettings({ folder, port, certFile, keyFile }: RsyslogSetup): string {
  const files = { CAFile: certFile, CertFile: certFile, KeyFile: keyFile };
  return [
    `global(workDirectory="${folder}" ${Object.entries(files)
      .map(([name, file]) => `defaultNetstreamDriver${name}="${file}"`)
      .join(' ')})`,
    'module(load="imtcp" streamDriver.name="gtls" streamDriver.mode="1" streamDriver.authMode="anon")',
    `input(type="imtcp" address="127.0.0.1" port="${port}" ruleset="received")`,
    `ruleset(name="received") { action(type="omfile" file="${join(folder, 'received.log')}" template="RSYSLOG_TraditionalFileFormat") }`,
    `action(type="omfile" file="${join(folder, 'own.log')}")`,
    '',
  ].join('\n');
}

export interface Rsyslog {
  /** As a manifest's assignment names it. */
  readonly syslog: { readonly host: string; readonly port: number; readonly caFile: string };
  received(): string[];
}

/** Starts one with a certificate of its own, until the rig closes. */
export async function startRsyslog(rig: Rig): Promise<Rsyslog> {
  const { folder } = rig;
  const { host, port } = await freeAddress({ host: '127.0.0.1', port: 0 });
  const [certFile, keyFile, settings] = [
    join(folder, 'siem.pem'),
    join(folder, 'siem.key'),
    join(folder, 'rsyslog.conf'),
  ];
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=siem -addext subjectAltName=IP:${host}`;
  await rig.succeed('openssl', [...request.split(' '), '-out', certFile, '-keyout', keyFile]);
  writeFileSync(settings, rsyslogSettings({ folder, port, certFile, keyFile }));
  writeFileSync(join(folder, 'received.log'), '');
  rig.start(systemProgram('rsyslogd'), ['-n', '-f', settings, '-i', 'NONE']);
  return {
    syslog: { host, port, caFile: certFile },
    received: () => readFileSync(join(folder, 'received.log'), 'utf8').split('\n').slice(0, -1),
  };
}
