import type { VNode } from 'preact';
import { ActionButton } from './form';
import { announce } from './toast';

export function Copyable({ text, what }: { text: string; what: string }): VNode {
  return (
    <div class="copyable">
      <code>{text}</code>
      <ActionButton onPress={() => navigator.clipboard.writeText(text).then(() => announce(`Copied ${what}.`))}>
        Copy<span class="unseen"> {what}</span>
      </ActionButton>
    </div>
  );
}
