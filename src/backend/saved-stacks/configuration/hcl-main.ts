import { json } from 'node:stream/consumers';
import { parse } from '@cdktf/hcl2json';
import { messageOf } from '../../../model/errors';

export type HclAnswer = { readonly documents: [path: string, document: unknown][] } | { readonly problem: string };

async function read(): Promise<HclAnswer> {
  const documents: [string, unknown][] = [];
  for (const [path, text] of (await json(process.stdin)) as [string, string][]) {
    try {
      documents.push([path, await parse(path, text)]);
    } catch (error) {
      if (error instanceof RangeError) return { problem: `${path}: it nests too deep to be checked` };
      const cause = messageOf(error).replace(/^parse config: \[(.*)\]$/s, '$1');
      return { problem: (cause.startsWith(path) ? cause : `${path}: ${cause}`).slice(0, 1000) };
    }
  }
  return { documents };
}

// Reads pairs of a path and a text from standard input, and answers with what they say, as JSON.
void read().then((answer) => process.stdout.write(JSON.stringify(answer), () => process.exit(0)));
