// What `npm run snapshot` runs: takes the additions to the public API into its snapshot.
import { readFileSync, writeFileSync } from 'node:fs';
import { breaksBetween } from './breaks';
import { formatFacts, parseFacts } from './facts';
import { publicApi, SNAPSHOT_FILE } from './public-api';

const facts = publicApi();
const breaks = breaksBetween(parseFacts(readFileSync(SNAPSHOT_FILE, 'utf8')), facts);
for (const line of breaks) console.error(line);
if (breaks.length === 0 || process.argv.includes('--allow-breaks')) writeFileSync(SNAPSHOT_FILE, formatFacts(facts));
else {
  console.error('error: this breaks the public API; if that is meant, run "npm run snapshot -- --allow-breaks"');
  process.exitCode = 1;
}
