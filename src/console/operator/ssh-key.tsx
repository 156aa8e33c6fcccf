import type { VNode } from 'preact';
import { TextField } from '../components/fields';
import { type Entries, mistake } from '../components/form';

export function SshKeyField({ label, initial }: { label: string; initial?: string }): VNode {
  const hint = 'The one line of a .pub file, such as ~/.ssh/id_ed25519.pub.';
  return <TextField name="sshPublicKey" label={label} hint={hint} initial={initial} rows={3} isCode isRequired />;
}

/** A private key pasted by mistake must not leave the browser. */
export function readSshKey(entries: Entries): string {
  const key = entries.text('sshPublicKey');
  if (/PRIVATE KEY|PuTTY-User-Key-File/.test(key))
    throw mistake('sshPublicKey', 'That is a private key, and it has not been sent. Paste the public one.');
  return key;
}
