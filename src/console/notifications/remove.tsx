import type { VNode } from 'preact';
import { DialogButton } from '../components/dialog';
import type { Parent } from '../components/layout';
import { announce } from '../components/toast';
import type { Held } from '../policy/held';
import { TerraformWarning } from '../policy/terraform';

export function RemoveButton({
  held,
  noun,
  then,
  children,
}: Parent & { held: Held; noun: string; then: () => void }): VNode | null {
  if (!held.may.includes('delete')) return null;
  const remove = (): Promise<void> => held.write('DELETE', {}).then(() => (announce('Removed.'), then()));
  return (
    <DialogButton
      label={`Remove the ${noun}`}
      look="warning"
      title={`Remove the ${noun}?`}
      verb="Remove"
      isDangerous
      onSubmit={remove}
    >
      <TerraformWarning terraform={held.terraform} asks />
      <p>{children}</p>
    </DialogButton>
  );
}
