import { readLocalState, writeLocalState } from '../../../constructs/internal/local-state';
import { describeTerraformLock, terraformLockOn } from '../../../constructs/internal/terraform-lock';
import { UserError } from '../../model/errors';
import { readStateFacts } from '../../model/stacks/state';
import { applyChange, type StateChange, type StateKeeper } from './state-keeper';
import { type HttpBackend, serveState } from './state-server';

/** Serves a state that cannot be written. */
export function serveReadOnly(text: string | undefined): Promise<HttpBackend> {
  return serveState({
    read: () => text,
    write() {
      throw new UserError('this run may only plan');
    },
  });
}

/** A state in the home folder. Terraform gets it over HTTP, since its local backend empties the file before each write. */
export class LocalKeeper implements StateKeeper {
  constructor(private readonly file: string) {}

  async read(): Promise<string | undefined> {
    return this.load();
  }

  async edit(change: StateChange): Promise<void> {
    const changed = applyChange(this.load(), change);
    if (changed !== undefined) this.save(changed);
  }

  async open(runId?: string): Promise<HttpBackend> {
    const text = this.load();
    return runId ? serveState({ read: () => this.load(), write: (next) => this.save(next) }) : serveReadOnly(text);
  }

  async recover(_: string | undefined, unsaved: string | undefined): Promise<boolean> {
    if (unsaved === undefined || !this.isNext(unsaved)) return false;
    this.save(unsaved);
    return true;
  }

  private load(): string | undefined {
    const text = readLocalState(this.file);
    if (text !== undefined) readStateFacts(text, this.file);
    return text;
  }

  /** A state is only ever followed by a later one of its own lineage, unless it manages nothing. */
  private isNext(text: string): boolean {
    const next = readStateFacts(text, 'what Terraform sent');
    const stored = this.load();
    if (stored === undefined || stored === text) return true;
    const { lineage, serial, resourceCount } = readStateFacts(stored, this.file);
    return next.lineage === lineage ? next.serial > serial : resourceCount === 0;
  }

  private save(text: string): void {
    if (terraformLockOn(this.file) !== 'none') throw new UserError(describeTerraformLock(this.file));
    if (!this.isNext(text)) throw new UserError(`something else has changed ${this.file}`);
    writeLocalState(this.file, text);
  }
}
