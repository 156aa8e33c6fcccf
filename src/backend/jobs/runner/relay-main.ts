import { spawn } from 'node:child_process';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { INSIDE, RELAY_ADDRESS, SOCKET } from './layout';

// The first program in a job's sandbox. It runs Terraform, and carries the provider's calls to the job's socket.
const relay = createServer({ noDelay: true }, (provider) =>
  pipeline(provider, connect(`${INSIDE.settings}/${SOCKET}`), provider, () => undefined),
);
relay.listen(RELAY_ADDRESS, () => {
  const terraform = spawn(INSIDE.terraform, process.argv.slice(2), { stdio: ['ignore', 'inherit', 'inherit'] });
  terraform.on('error', (error) => {
    console.error(`Error: cannot start Terraform: ${error.message}`);
    process.exit(1);
  });
  terraform.on('exit', (status, signal) => {
    if (signal) console.error(`Error: Terraform was ended by ${signal}`);
    process.exit(status ?? 1);
  });
  // Bubblewrap passes no signals on. Any input asks Terraform to stop, and the end of it means the backend is gone.
  process.stdin.once('data', () => terraform.kill('SIGINT')).on('end', () => process.exit(1));
});
