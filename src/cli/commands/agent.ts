import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { runAgent } from '../../agent/agent';
import { describeFinding, examine } from '../../agent/doctor';
import { enrol } from '../../agent/enrolment';
import { Layout } from '../../agent/host/layout';
import { lockNode } from '../../agent/host/lock';
import { sweep } from '../../agent/host/sweep';
import { readIdentity } from '../../agent/identity';
import { describeKeptSpool } from '../../agent/wind-up';
import { readTextFile } from '../../client/files';
import { UserError } from '../../model/errors';
import { parseAddress } from '../../model/network';
import { readUidRange, type UidRange, uidsProblem } from '../../model/nodes/uids';
import { printable } from '../../model/text';
import { secondsOf, wholeNumberOf } from '../arguments';
import { type CommonOptions, print } from '../output';

export interface AgentFlags extends CommonOptions {
  readonly data?: string;
  readonly listen?: string;
  readonly advertise?: string;
  readonly lease: string;
  readonly uids: string;
  readonly maxProcesses: string;
  readonly maxMemory: string;
  readonly spoolSize: string;
  readonly hypervisorLogs: readonly string[];
  readonly locked?: boolean;
  readonly endpoint?: string;
  readonly caFile?: string;
}

function required(flag: string, value?: string): string {
  if (value) return value;
  throw new UserError(`${flag} is required`);
}

function rangeOf(given: string): UidRange {
  const problem = uidsProblem(given);
  if (problem) throw new UserError(`--uids: ${problem}`);
  return readUidRange(given);
}

export async function run(options: AgentFlags): Promise<void> {
  const dataFolder = resolve(required('--data', options.data));
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());
  // A reader of our output that goes away must not take the agent with it.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  await runAgent({
    dataFolder,
    listen: parseAddress(required('--listen', options.listen)),
    advertise: options.advertise === undefined ? undefined : parseAddress(options.advertise),
    leaseSeconds: secondsOf('--lease', options.lease),
    uids: rangeOf(options.uids),
    limits: {
      processes: wholeNumberOf('--max-processes', options.maxProcesses, 16),
      memoryBytes: wholeNumberOf('--max-memory', options.maxMemory, 32) * 2 ** 20,
    },
    spoolBytes: wholeNumberOf('--spool-size', options.spoolSize, 1) * 2 ** 20,
    hypervisorFolders: options.hypervisorLogs.map((folder) => resolve(folder)),
    sweepCommand: [process.execPath, process.argv[1] ?? '', 'agent', 'sweep', '--locked', '--data', dataFolder],
    log: (entry) => console.error(printable(JSON.stringify({ time: new Date().toISOString(), ...entry }))),
    stopSignal: stop.signal,
    onReady: (address) =>
      console.log(options.format === 'json' ? JSON.stringify({ address }) : `listening on ${address}`),
  });
}

export async function doctor(options: CommonOptions): Promise<void> {
  const findings = await examine();
  print(options, findings, findings.map(describeFinding));
  if (findings.some(({ problem }) => problem)) process.exitCode = 1;
}

export async function sweepUp(options: AgentFlags): Promise<void> {
  const dataFolder = resolve(required('--data', options.data));
  const { nodeId, name } = readIdentity(dataFolder);
  const layout = new Layout(nodeId, dataFolder);
  if (!options.locked) lockNode(layout);
  await sweep(layout);
  print(options, { nodeId }, `Nothing of ${name}'s grants is left on this machine`);
}

export async function enroll(options: AgentFlags): Promise<void> {
  const dataFolder = required('--data', options.data);
  const ca = options.caFile && readTextFile(options.caFile, 'the CA file');
  const backend = { endpoint: required('--endpoint', options.endpoint), ca };
  const enrolled = await enrol(dataFolder, backend, (await text(process.stdin)).trim());
  if (enrolled.keptSpool) console.error(`warning: ${describeKeptSpool(enrolled.keptSpool)}`);
  print(options, enrolled, `Enrolled ${enrolled.name} into ${dataFolder}`);
}
