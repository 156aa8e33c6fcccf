import { join } from 'node:path';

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
