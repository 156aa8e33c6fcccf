import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { rsyslogSettings } from '../../scripts/demo/rsyslog';
import { freeAddress } from '../../src/agent/host/sshd';
import { afterFile, makeCertificate, scratch, write } from './files';
import { eventually } from './eventually';

/** A real rsyslog with TLS on loopback, and what an assignment needs to forward to it. */
export async function newRsyslog(certificate = makeCertificate()) {
  const [folder, { port }] = [scratch(), await freeAddress({ host: '127.0.0.1', port: 0 })];
  const settings = write(folder, 'rsyslog.conf', rsyslogSettings({ folder, port, ...certificate }));
  const file = join(folder, 'received.log');
  const server = {
    port,
    certificate,
    assignment: {
      ...{ isLogForwarded: true, remoteSyslogServerAddress: '127.0.0.1', remoteSyslogServerPort: port },
      remoteSyslogServerCACert: certificate.cert,
    },
    lines: (about = '') =>
      (existsSync(file) ? readFileSync(file, 'utf8') : '').split('\n').filter((line) => line && line.includes(about)),
    async start() {
      const child = spawn('/usr/sbin/rsyslogd', ['-n', '-f', settings, '-i', 'NONE'], { stdio: 'ignore' });
      const closed = once(child, 'close');
      server.signal = (name) => child.kill(name);
      server.stop = (name = 'SIGKILL') => (child.kill(name), closed);
      afterFile(server.stop);
      await eventually(async () => {
        const socket = connect(port, '127.0.0.1');
        await once(socket, 'connect').finally(() => socket.destroy());
      });
      return server;
    },
  };
  return server.start();
}
