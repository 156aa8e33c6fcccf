import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { birthOf, isAlive, type ProcessRecord } from '../../local/process-record';
import { codeOf } from '../../model/errors';
import { parseJsonObject } from '../../model/json';

const PREFIX = 'run-';

interface RunRecord {
  /** What a shared state's lock calls this run. */
  readonly id?: string;
  /** The Terraform that it started last. */
  readonly terraform?: ProcessRecord;
}

/** The folders that this process is using. */
const inUse = new Set<string>();

/** Where one command synthesizes one stack, so that two commands at once cannot apply each other's files. */
export class RunFolder {
  private constructor(
    readonly path: string,
    private readonly stack: string,
    readonly id?: string,
  ) {}

  static create(home: string, stack: string): RunFolder {
    const path = mkdtempSync(join(home, PREFIX));
    inUse.add(path);
    return new RunFolder(path, stack, randomUUID());
  }

  /** Those of other runs that could write the stack's state. For whoever holds its lock, they are all abandoned. */
  static findOthers(home: string, stack: string): RunFolder[] {
    const names = existsSync(home) ? readdirSync(home).filter((name) => name.startsWith(PREFIX)) : [];
    return names
      .map((name) => new RunFolder(join(home, name), stack))
      .filter((run) => !inUse.has(run.path) && (existsSync(run.recordFile) || existsSync(run.unsavedFile)))
      .map((run) => new RunFolder(run.path, stack, run.readRecord().id));
  }

  /** Terraform leaves the state here when it cannot save it. */
  get unsavedFile(): string {
    return join(this.path, 'stacks', this.stack, 'errored.tfstate');
  }

  /** The pid of its Terraform, if that is still running. */
  get runningTerraform(): number | undefined {
    const { terraform } = this.readRecord();
    return terraform && isAlive(terraform) ? terraform.pid : undefined;
  }

  /** Lets the next run find this Terraform, should it outlive this process. */
  recordTerraform(pid: number): void {
    const record: RunRecord = { id: this.id, terraform: { pid, birth: birthOf(pid) } };
    writeFileSync(`${this.recordFile}.new`, JSON.stringify(record));
    renameSync(`${this.recordFile}.new`, this.recordFile);
  }

  /** Leaves it for recovery. */
  abandon(): void {
    inUse.delete(this.path);
  }

  remove(): void {
    rmSync(this.path, { recursive: true, force: true });
    this.abandon();
  }

  private get recordFile(): string {
    return join(this.path, `${this.stack}.run.json`);
  }

  private readRecord(): RunRecord {
    try {
      return parseJsonObject(readFileSync(this.recordFile, 'utf8')) ?? {};
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return {};
      throw error;
    }
  }
}
