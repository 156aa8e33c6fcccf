import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { messageOf, UserError } from '../../../model/errors';
import { parseJsonObject } from '../../../model/json';
import { printable } from '../../../model/text';
import { findProgram, findTerraform } from './programs';
import { nodeLibraries, type Programs, startTerraform } from './sandbox';

export const DEFAULT_JOB_SECONDS = 3600;
const TRIAL_MILLISECONDS = 30_000;

export interface JobSettings {
  readonly isOff?: boolean;
  readonly timeLimitSeconds?: number;
}

export type ProvenPrograms = Programs & { readonly terraformVersion: string };

/** Whether this process can run jobs, and with what. */
export class JobTools {
  /** Beside this code once it is bundled, and in `dist` while it runs from source. */
  readonly bundles = existsSync(join(__dirname, 'jobs')) ? __dirname : join(__dirname, '../../../../dist');
  readonly timeLimitSeconds: number;
  private proven?: Promise<ProvenPrograms>;

  constructor(private readonly settings: JobSettings = {}) {
    this.timeLimitSeconds = settings.timeLimitSeconds ?? DEFAULT_JOB_SECONDS;
  }

  /** What can be told without starting anything. */
  evidentProblem(): string | undefined {
    try {
      return void this.locate();
    } catch (error) {
      return messageOf(error);
    }
  }

  /** Why jobs are off. A failure is not remembered, so installing what is missing needs no restart. */
  problem(): Promise<string | undefined> {
    return this.programs().then(() => undefined, messageOf);
  }

  programs(): Promise<ProvenPrograms> {
    this.proven ??= this.prove().catch((error: unknown) => {
      this.proven = undefined;
      throw error;
    });
    return this.proven;
  }

  private locate(): Pick<Programs, 'bwrap' | 'terraform'> {
    if (this.settings.isOff) throw new UserError('the backend was started with --no-jobs');
    const bwrap = findProgram('bwrap');
    if (!bwrap) throw new UserError("they need a sandbox, and the backend's machine has no bubblewrap (bwrap) on PATH");
    try {
      return { bwrap, terraform: findTerraform() };
    } catch (error) {
      throw new UserError(`on the backend's machine, ${messageOf(error)}`);
    }
  }

  private async prove(): Promise<ProvenPrograms> {
    const programs = { ...this.locate(), bundles: this.bundles, libraries: nodeLibraries() };
    const folder = await mkdtemp(join(tmpdir(), 'opctl-trial-'));
    const child = startTerraform(programs, { settings: folder, work: folder }, '', ['version', '-json']);
    const timer = setTimeout(() => child.kill('SIGKILL'), TRIAL_MILLISECONDS);
    try {
      const [output, errors] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
      const version = parseJsonObject(output)?.terraform_version;
      if (typeof version !== 'string') {
        const said = printable(errors.trim().split('\n')[0] || 'no answer');
        throw new UserError(
          `${programs.terraform} does not run in a bubblewrap sandbox on the backend's machine (${said})`,
        );
      }
      if (/^(0|1\.[0-4])\./.test(version))
        throw new UserError(`they need Terraform 1.5, and the backend has ${version}`);
      return { ...programs, terraformVersion: version };
    } finally {
      clearTimeout(timer);
      await rm(folder, { recursive: true, force: true });
    }
  }
}
