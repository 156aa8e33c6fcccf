// Simulated agents, in a process of their own. Each is the agent's real link, and keeps no account.
import { readFileSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { type Fleet, SimulatedAgent } from './simulated-agent';

const STARTING_AT_ONCE = 8;

async function main(): Promise<void> {
  // Real agents sign on machines of their own, and take no time from the backend.
  setPriority(constants.priority.PRIORITY_LOW);
  const fleet = JSON.parse(readFileSync(process.env.FLEET ?? '', 'utf8')) as Fleet;
  const agents = SimulatedAgent.allOf(fleet);
  async function inTurns(work: (agent: SimulatedAgent) => Promise<void>): Promise<void> {
    const waiting = agents.values();
    const lane = async (): Promise<void> => {
      for (const agent of waiting) await work(agent);
    };
    await Promise.all(Array.from({ length: STARTING_AT_ONCE }, lane));
  }
  await inTurns((agent) => agent.start());
  process.once('SIGTERM', () => void inTurns((agent) => agent.stop()).then(() => process.exit()));
  console.log('connected');
}

void main();
