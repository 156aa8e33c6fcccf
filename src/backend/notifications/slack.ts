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

/** The body for one of Slack's incoming webhooks. Nothing that people typed is read as markup. */
export function slackPayload({ title, body, link }: Message): Values {
  const texts = [printable(title), printableLines(body).join('\n')].map(escaped);
  const opening = link ? [{ type: 'mrkdwn', text: `<${escaped(link)}|Open the request>`, verbatim: true }] : [];
  const plain = texts.filter(Boolean).map((text) => ({ type: 'plain_text', text, emoji: false }));
  return {
    text: texts[0],
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [...plain, ...opening].map((text) => ({ type: 'section', text })),
  };
}
