import { dirname } from 'node:path';
import type { Path } from '../model/errors';
import { isValues } from '../model/fields';
import { checkAdministrators } from './check-existing';
import { checkBackend } from './check-hosts';
import { checkShape } from './check-shape';
import { loadPemFiles, type PemReader, pemReaderIn } from './files';
import { type FilePath, Findings } from './findings';
import { Reader } from './reader';
import { MANIFEST_SCHEMA } from './schema';
import { emptySections, SECTION_NAMES } from './sections';
import { Source } from './source';
import type { Manifest, Sifted, SiftedSections } from './types';

export interface ManifestFile {
  /** Its path, which names it in messages. */
  readonly file: string;
  readonly text: string;
  /** Default: keys and certificates are read from disk, beside the file. */
  readonly readPem?: PemReader;
}

type Settings = Pick<Manifest, 'stack' | 'moved' | 'backend' | 'checks' | 'imports'>;

/** One file, checked as far as it can be without the others of its folder. */
export class ParsedFile {
  readonly source: Source;
  readonly findings = new Findings((path) => this.at(path));
  readonly sections: SiftedSections;
  readonly settings: Sifted<Settings>;
  readonly pemFiles: Map<string, string>;
  private readonly reader: Reader;

  constructor({ file, text, readPem = pemReaderIn(dirname(file)) }: ManifestFile) {
    this.source = new Source(file, text);
    this.reader = new Reader(this.source, MANIFEST_SCHEMA);
    checkShape(this.reader.value, this.findings);

    const written = isValues(this.reader.value) ? this.reader.value : {};
    const sections = emptySections();
    for (const name of SECTION_NAMES) sections[name] = (written[name] as never) ?? sections[name];
    const { stack, moved, backend, checks, imports } = written as Settings;
    this.sections = sections;
    this.settings = { stack, moved, backend, checks, imports };
    this.pemFiles = loadPemFiles(sections, readPem, this.findings);
    checkAdministrators(sections, this.findings);
    checkBackend(backend, this.findings);
  }

  at(path: Path): FilePath {
    return { source: this.source, reader: this.reader, path };
  }
}
