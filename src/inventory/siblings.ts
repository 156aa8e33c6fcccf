import type { ManifestFile } from '../manifest/estate';
import { Reader } from '../manifest/reader';
import { MANIFEST_SCHEMA } from '../manifest/schema';
import { Source } from '../manifest/source';
import { isValues } from '../model/fields';
import type { Declared, Siblings } from './placement';

function textOrNothing(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function declaredIn(section: unknown, file: string): Declared[] {
  return Object.entries(isValues(section) ? section : {}).map(([key, written]) => {
    const entry = isValues(written) ? written : {};
    return {
      key,
      name: textOrNothing(entry.name) ?? key,
      parent: textOrNothing(entry.parent ?? entry.compartment),
      id: textOrNothing(entry.id),
      file,
    };
  });
}

/**
 * What manifests declare. They are not checked, since they may refer to
 * machines that only the import will add.
 */
export function readSiblings(files: readonly ManifestFile[]): Siblings {
  const manifests = files.map(({ file, text }) => {
    const { value } = new Reader(new Source(file, text), MANIFEST_SCHEMA);
    return { file, sections: isValues(value) ? value : {} };
  });
  return {
    compartments: manifests.flatMap(({ file, sections }) => declaredIn(sections.compartments, file)),
    resources: manifests.flatMap(({ file, sections }) => declaredIn(sections.resources, file)),
  };
}
