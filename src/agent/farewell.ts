import { setTimeout as sleep } from 'node:timers/promises';
import type { Cgroup } from './host/cgroup';
import { isAsleep } from './host/processes';

const SHORTEST_MILLISECONDS = 20;
/** A grant's guard kills it then in any case. */
const LONGEST_MILLISECONDS = 200;
const LOOK_MILLISECONDS = 5;
/** One look can miss a message on its way from one process to the next. */
const RESTFUL_LOOKS = 2;
/** Looking at more would itself delay the kill. */
const MOST_PROCESSES = 200;

function isAtRest(cgroup: Cgroup): boolean {
  try {
    const { pids } = cgroup;
    return pids.length <= MOST_PROCESSES && pids.every(isAsleep);
  } catch {
    // A grant that failed early has no cgroup, and nothing may hold up a kill.
    return true;
  }
}

/** Lets sessions pass the reason on to their operators. On a busy machine they first wait for a processor. */
export async function awaitFarewells(cgroup: Cgroup): Promise<void> {
  const deadline = performance.now() + LONGEST_MILLISECONDS;
  await sleep(SHORTEST_MILLISECONDS);
  for (let restfulLooks = 0; performance.now() + LOOK_MILLISECONDS < deadline; await sleep(LOOK_MILLISECONDS)) {
    restfulLooks = isAtRest(cgroup) ? restfulLooks + 1 : 0;
    if (restfulLooks === RESTFUL_LOOKS) return;
  }
}
