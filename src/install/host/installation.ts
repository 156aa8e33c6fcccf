import { createHash, randomUUID } from 'node:crypto';
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writePrivateFile } from '../../client/files';
import { messageOf, UserError } from '../../model/errors';
import { snakeCase } from '../../model/text';
import type { Files, Flags, Installed } from '../protocol';
import { Detached } from './detached';
import type { Account, Manager, Place, Service } from './service';
import { hasSystemd, Systemd } from './systemd';

const START_SECONDS = 45;
const LINES_SHOWN = 10;

/** Called just before a start. What it returns says whether the service has since begun to work. */
export type Readiness = () => Promise<() => Promise<boolean>>;

export interface Release {
  readonly files: Files;
  readonly account?: Account;
  serviceIn(folder: string): Service;
  /** Runs before the current release is stopped, and throws to keep it. Resolves to whether it needs a restart. */
  prepare?(folder: string): Promise<boolean>;
  readonly readiness: Readiness;
}

/** The last release that was seen to work. */
interface Current {
  readonly digest: string;
  readonly folder: string;
  readonly service: Service;
}

export function flagWords(flags: Flags): string[] {
  return Object.entries(flags).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${snakeCase(name).replaceAll('_', '-')}=${value}`],
  );
}

/** The programs of one service on this host. Each release has a folder of its own, so the last one is there to go back to. */
export class Installation {
  private readonly manager: Manager;
  private readonly currentFile: string;
  private readonly releases: string;

  constructor(private readonly place: Place) {
    this.manager = hasSystemd() ? new Systemd(place) : new Detached(place);
    this.currentFile = join(place.programFolder, 'current.json');
    this.releases = join(place.programFolder, 'releases');
  }

  async install(release: Release): Promise<Installed> {
    const current = this.current();
    const content = JSON.stringify([release.files, release.serviceIn('')]);
    const digest = createHash('sha256').update(content).digest('hex');
    const isSame = current?.digest === digest && holds(current.folder, release.files);
    const folder = isSame ? current.folder : this.unpack(release);
    const service = release.serviceIn(folder);
    try {
      const mustRestart = await release.prepare?.(folder);
      const isChanged = Boolean(mustRestart) || !this.manager.runs(service);
      if (isChanged) await this.switchTo(service, isSame ? undefined : current?.service, release.readiness);
      writePrivateFile(this.currentFile, JSON.stringify({ digest, folder, service } satisfies Current));
      return { isChanged, manager: this.manager.kind };
    } finally {
      this.prune();
    }
  }

  stop(): Promise<void> {
    return this.manager.stop();
  }

  /** Leaves the data folder alone. */
  async remove(): Promise<void> {
    await this.manager.stop();
    this.manager.forget();
    this.removePrograms();
  }

  private current(): Current | undefined {
    return existsSync(this.currentFile) ? (JSON.parse(readFileSync(this.currentFile, 'utf8')) as Current) : undefined;
  }

  private unpack({ files, account }: Release): string {
    const folder = join(this.releases, randomUUID());
    // Without this, a "type": "module" in any folder above would make Node refuse the bundle.
    const all = { ...files, 'package.json': btoa('{ "type": "commonjs" }\n') };
    for (const [name, content] of Object.entries(all)) {
      const file = join(folder, name);
      mkdirSync(dirname(file), { recursive: true });
      writePrivateFile(file, Buffer.from(content, 'base64'));
      // The service may read its programs and keys, and change neither.
      chownSync(file, 0, account?.gid ?? 0);
      chmodSync(file, 0o640);
    }
    return folder;
  }

  private async switchTo(service: Service, previous: Service | undefined, readiness: Readiness): Promise<void> {
    const problem = await this.restart(service, readiness).then(() => undefined, messageOf);
    if (problem === undefined) return;
    if (!previous) {
      // One that has worked before keeps trying.
      if (!this.current()) await this.remove();
      throw new UserError(`${this.place.name} is NOT running: ${problem}`);
    }
    const outcome = await this.restart(previous, readiness).then(
      () => 'The previous one is running again.',
      (error: unknown) => `The previous one is NOT running either, and keeps trying: ${messageOf(error)}`,
    );
    throw new UserError(`the new release of ${this.place.name} failed: ${problem}\n${outcome}`);
  }

  private async restart(service: Service, readiness: Readiness): Promise<void> {
    await this.manager.stop();
    // It is started even if its readiness cannot be watched, so that it is there when the backend is back.
    const isReady = await readiness().finally(() => this.manager.start(service));
    const deadline = performance.now() + START_SECONDS * 1000;
    while (!(await isReady())) {
      const hasEnded = !this.manager.runs(service);
      if (hasEnded || performance.now() > deadline) {
        const said = this.manager.lastOutput().trim().split('\n').slice(-LINES_SHOWN);
        const cause = hasEnded ? 'it ended as it started' : `it was not ready within ${START_SECONDS} s`;
        throw new UserError([cause, ...said].join('\n  ').trim());
      }
      await sleep(100);
    }
  }

  private prune(): void {
    const kept = this.current()?.folder;
    if (!kept) return this.removePrograms();
    for (const folder of readdirSync(this.releases).map((name) => join(this.releases, name)))
      if (folder !== kept) rmSync(folder, { recursive: true });
  }

  private removePrograms(): void {
    const parent = dirname(this.place.programFolder);
    rmSync(this.place.programFolder, { recursive: true, force: true });
    if (existsSync(parent) && readdirSync(parent).length === 0) rmdirSync(parent);
  }
}

function holds(folder: string, files: Files): boolean {
  return Object.entries(files).every(
    ([name, content]) => existsSync(join(folder, name)) && readFileSync(join(folder, name), 'base64') === content,
  );
}
