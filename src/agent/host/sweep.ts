import { rmSync } from 'node:fs';
import { removeAuditRules } from './auditd';
import { Cgroup } from './cgroup';
import type { Layout } from './layout';
import { readMounts } from './mounts';
import { runSystemProgram } from './programs';
import { Users } from './users';

/** Removes a folder of the agent's, with the scratch space that is mounted in it. */
export async function removeFolder(folder: string): Promise<void> {
  const below = readMounts().filter(({ point }) => point.startsWith(`${folder}/`));
  for (const { point } of below.reverse()) await runSystemProgram('umount', ['--lazy', point]);
  rmSync(folder, { recursive: true, force: true });
}

/** Removes all that a node's agent has put on the machine, whatever state it was left in. The uid ledger and the spool stay. */
export async function sweep(layout: Layout): Promise<void> {
  await Cgroup.root().child(layout.name).destroy();
  const users = new Users(layout.nodeId);
  for (const { name } of users.own()) await users.remove(name);
  await removeAuditRules(layout.name);
  await removeFolder(layout.folder);
  rmSync(layout.pamFile, { force: true });
}
