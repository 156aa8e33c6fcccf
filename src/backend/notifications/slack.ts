import type { Values } from '../../model/fields';
import { printable } from '../../model/text';
import { type Message, printableLines } from './message';

const LONGEST_SECTION = 3000;

/** Slack makes mentions and links of what is in angle brackets. */
function escaped(text: string): string {
  const whole = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  if (whole.length <= LONGEST_SECTION) return whole;
  const start = whole.slice(0, LONGEST_SECTION - 1).replace(/&[a-z]*$/, '');
  return `${start.toWellFormed()}…`;
}

/** The body for one of Slack's incoming webhooks. Nothing in it is read as markup. */
export function slackPayload({ title, body }: Message): Values {
  const texts = [printable(title), printableLines(body).join('\n')].map(escaped);
  return {
    text: texts[0],
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: texts
      .filter(Boolean)
      .map((text) => ({ type: 'section', text: { type: 'plain_text', text, emoji: false } })),
  };
}
