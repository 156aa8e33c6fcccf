import { existsSync, mkdirSync, realpathSync, rmdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, UserError } from '../model/errors';
import { quote } from '../model/text';
import { readTextFile, writePrivateFile } from './files';

const ABANDONED_LOCK_MILLISECONDS = 10_000;

export type Settings = Readonly<Record<string, string>>;

interface Section {
  /** The line after which new settings go. */
  lastLine: number;
  readonly settings: Map<string, { readonly value: string; readonly line: number }>;
}

/** A file in the format of Oracle's `~/.oci/config`. Edits leave comments and other profiles as they are. */
export class ConfigFile {
  private sections = new Map<string, Section>();

  constructor(
    readonly path: string,
    private readonly lines: string[],
  ) {
    this.parse();
  }

  static read(path: string): ConfigFile {
    return new ConfigFile(path, readTextFile(path, 'the config file').trimEnd().split('\n'));
  }

  /** Reads, changes and rewrites the file, making it if need be, while other processes wait their turn. */
  static edit(path: string, change: (config: ConfigFile) => void): void {
    const file = existsSync(path) ? realpathSync(path) : path;
    withLock(`${file}.lock`, () => {
      const config = existsSync(file) ? ConfigFile.read(file) : new ConfigFile(file, []);
      const before = config.lines.join('\n');
      change(config);
      const after = config.lines.join('\n');
      if (after !== before) writePrivateFile(file, `${after.trimStart()}\n`);
    });
  }

  get profileNames(): string[] {
    return [...this.sections.keys()];
  }

  /** A profile's settings, over those that it inherits from `DEFAULT`. */
  profile(name: string): Settings | undefined {
    const own = this.sections.get(name)?.settings;
    const all = own && [...(this.sections.get('DEFAULT')?.settings ?? []), ...own];
    return all && Object.fromEntries(all.map(([key, { value }]) => [key, value]));
  }

  set(profile: string, settings: Settings): void {
    if (!this.sections.has(profile)) this.splice(this.lines.length, 0, '', `[${profile}]`);
    for (const [key, value] of Object.entries(settings)) {
      if (/[\r\n]/.test(value)) throw new UserError(`${this.path} cannot hold a line break in ${key}`);
      const section = this.sections.get(profile);
      const existing = section?.settings.get(key);
      if (existing) this.splice(existing.line, 1, `${key}=${value}`);
      else this.splice((section?.lastLine ?? 0) + 1, 0, `${key}=${value}`);
    }
  }

  private splice(start: number, deleteCount: number, ...lines: string[]): void {
    this.lines.splice(start, deleteCount, ...lines);
    this.parse();
  }

  private parse(): void {
    this.sections = new Map();
    let section: Section | undefined;
    for (const [line, raw] of this.lines.entries()) {
      const text = raw.trim();
      if (text === '' || /^[#;]/.test(text)) continue;
      const fault = (message: string): UserError => new UserError(`${this.path}:${line + 1}: ${message}`);
      const heading = /^\[(.+)\]$/.exec(text)?.[1]?.trim();
      if (heading !== undefined) {
        if (this.sections.has(heading)) throw fault(`the profile ${quote(heading)} is there twice`);
        section = { lastLine: line, settings: new Map() };
        this.sections.set(heading, section);
        continue;
      }
      const split = text.indexOf('=');
      if (split < 1) throw fault('expected [PROFILE] or key=value');
      if (!section) throw fault('expected a [PROFILE] line before the first setting');
      const key = text.slice(0, split).trim().toLowerCase();
      if (section.settings.has(key)) throw fault(`${quote(key)} is set twice in this profile`);
      section.settings.set(key, { value: text.slice(split + 1).trim(), line });
      section.lastLine = line;
    }
  }
}

function withLock(lock: string, work: () => void): void {
  mkdirSync(dirname(lock), { recursive: true, mode: 0o700 });
  for (;;) {
    try {
      mkdirSync(lock);
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      const takenAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Math.abs(Date.now() - takenAt) > ABANDONED_LOCK_MILLISECONDS) rmdirSync(lock);
      else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    }
  }
  try {
    work();
  } finally {
    rmdirSync(lock);
  }
}
