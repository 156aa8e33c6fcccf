// What `npm start` and `npm stop` run.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import { packageFile } from '../../constructs/package-files';
import { runningBackend } from '../local/backend-record';
import { homeConfig, prepareHome } from '../local/home';
import { loadManifest } from '../manifest/load';
import { UserError } from '../model/errors';
import { parseAddress } from '../model/network';
import { homeDirectory, listenAddress } from '../model/settings';
import { stop } from './commands/backend';
import { reportFailure } from './output';
import { countsOf, describeCounts } from './summary';
import { findTerraform } from './terraform-binary';

const EXAMPLE = 'examples/fleet.yaml';
const MILESTONE = /Plan: \d+ to add.*|No changes\.|Apply complete!.*/;
const OBJECT_DONE = /(Creation|Modifications|Destruction) complete/;
const OBJECTS_PER_PROGRESS_LINE = 25;
const LINES_SHOWN_ON_FAILURE = 40;

/** The whole plan runs to thousands of lines, so the terminal gets its milestones and the log gets the rest. */
function progressPrinter(): (line: string) => void {
  let stack = '';
  let done = 0;
  return (line) => {
    const named = /^(platform|access) {2}/.exec(line)?.[1] ?? stack;
    if (named !== stack) [stack, done] = [named, 0];
    const isRound = OBJECT_DONE.test(line) && ++done % OBJECTS_PER_PROGRESS_LINE === 0;
    const news = isRound ? `${done} objects done` : MILESTONE.exec(line)?.[0];
    if (news) console.log(`  ${stack.padEnd(8)}  ${news}`);
  };
}

async function cdktfDeploy(home: string, terraform: string): Promise<void> {
  // The user's own Terraform settings could send it to a registry for a provider that is right here.
  const settings = join(home, 'terraform.rc');
  writeFileSync(settings, 'disable_checkpoint = true\n');
  const cdktf = packageFile('node_modules', 'cdktf-cli', 'bundle', 'bin', 'cdktf');
  const output = relative(packageFile(), join(home, 'cdktf.out'));
  const child = spawn(
    process.execPath,
    [cdktf, 'deploy', 'platform', 'access', '--auto-approve', '--no-color', '--output', output],
    {
      cwd: packageFile(),
      env: {
        ...process.env,
        OPCTL_HOME: home,
        CHECKPOINT_DISABLE: '1',
        TF_CLI_CONFIG_FILE: settings,
        TERRAFORM_BINARY_NAME: terraform,
      },
      stdio: ['ignore', 'pipe', 'pipe'],
    },
  );
  const lines: string[] = [];
  const showProgress = progressPrinter();
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (raw) => {
      const line = stripVTControlCharacters(raw);
      lines.push(line);
      showProgress(line);
    });
  }
  const [status] = (await once(child, 'close')) as [number | null];
  const log = join(home, 'deploy.log');
  writeFileSync(log, `${lines.join('\n')}\n`);
  if (status === 0) return;
  const firstError = lines.findIndex((line) => /error/i.test(line) && !/error_(code|message)/.test(line));
  console.error(
    (firstError < 0
      ? lines.slice(-LINES_SHOWN_ON_FAILURE)
      : lines.slice(firstError, firstError + LINES_SHOWN_ON_FAILURE)
    ).join('\n'),
  );
  throw new UserError(`cdktf deploy failed; all of its output is in ${log}`);
}

async function start(): Promise<void> {
  const terraform = findTerraform();
  parseAddress(listenAddress());
  const manifest = loadManifest(packageFile(EXAMPLE));
  const home = prepareHome(homeDirectory());
  console.log('Running cdktf deploy platform access…');
  await cdktfDeploy(home, terraform);
  console.log(`
Deployed ${EXAMPLE}: ${describeCounts(countsOf(manifest))}.
  Backend   ${runningBackend(home)?.url}
  Profiles  ${homeConfig(home)}
  Log       ${join(home, 'deploy.log')}

Try next:
  npx opctl plan ${EXAMPLE}     after editing that file, to see what would change
  npx opctl deploy ${EXAMPLE}   to apply it
  node examples/list-with-oracle-sdk.js  to list the fleet with Oracle's own SDK
  npm stop                               to stop the backend and keep its data`);
}

(process.argv[2] === 'stop' ? stop({ format: 'text' }) : start()).catch(reportFailure);
