import type { VNode } from 'preact';
import type { Standing } from '../../model/console/views';
import { Notice } from '../components/layout';
import { Ago } from '../components/text';

/** With `asks`, the form around it cannot be sent until the warning is acknowledged. */
export function TerraformWarning({ terraform, asks }: Pick<Standing, 'terraform'> & { asks?: boolean }): VNode | null {
  if (!terraform) return null;
  return (
    <Notice tone="waiting">
      <p>
        <strong>Terraform manages this.</strong> It last wrote it <Ago time={terraform.time} />, as {terraform.userName}
        . The next deployment will undo a change that you make here, so change the code instead.
      </p>
      {asks && (
        <label class="check">
          <input type="checkbox" required />
          Change it here anyway
        </label>
      )}
    </Notice>
  );
}
