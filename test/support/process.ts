import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterFile, ROOT } from './files';

export const CLI = join(ROOT, 'dist', 'cli.js');

export async function run(command, args, { input = '', env = {}, ...options } = {}) {
  const child = spawn(command, args, { ...options, env: { ...process.env, ...env } });
  const result = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (result[name] += text));
  child.stdin.on('error', () => undefined).end(input);
  const [status] = await once(child, 'close');
  return { ...result, status, output: result.stdout + result.stderr };
}

export async function succeed(command, args, options) {
  const result = await run(command, args, options);
  if (result.status !== 0)
    throw new Error(`${command} ${args.join(' ')} exited with ${result.status}:\n${result.output.slice(-6000)}`);
  return result;
}

/** The built `opctl` command, with a home folder of its own. */
export function opctlIn(home, defaults = {}) {
  const options = (extra) => ({
    ...defaults,
    ...extra,
    env: { OPCTL_HOME: home, OPCTL_LISTEN: '127.0.0.1:0', ...extra?.env },
  });
  const opctl = (args, extra) => run(process.execPath, [CLI, ...args], options(extra));
  opctl.ok = (args, extra) => succeed(process.execPath, [CLI, ...args], options(extra));
  opctl.json = async (args, extra) => JSON.parse((await opctl.ok([...args, '--format', 'json'], extra)).stdout);
  return opctl;
}

/** Runs `opctl serve` until the test file ends. */
export async function serve(home, ...args) {
  const env = { ...process.env, OPCTL_HOME: home, OPCTL_LISTEN: '127.0.0.1:0' };
  const child = spawn(process.execPath, [CLI, 'serve', ...args], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const server = { log: '' };
  child.stderr.on('data', (text) => (server.log += text));
  const closed = once(child, 'close');
  const stop = async (signal = 'SIGKILL') => (child.kill(signal), (await closed)[0]);
  afterFile(stop);
  const [line] = await Promise.race([once(child.stdout, 'data'), closed]);
  return Object.assign(server, { line: String(line), url: /listening on (\S+)/.exec(line)?.[1], stop });
}
