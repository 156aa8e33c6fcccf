import { stringify } from 'yaml';
import { describeEstate } from '../../src/manifest/describe';
import { parseEstate } from '../../src/manifest/estate';

export const yamlOf = (manifest) =>
  typeof manifest === 'string'
    ? manifest
    : stringify({ version: 1, ...manifest }, { aliasDuplicateObjects: false, lineWidth: 0 });

/** `manifests` holds each file's content by its name, and `pems` keys and certificates by their paths. */
export const estateOf = (manifests, pems = {}) =>
  parseEstate(
    Object.entries(manifests).map(([name, manifest]) => ({
      file: name.includes('.') ? name : `${name}.yaml`,
      text: yamlOf(manifest),
      readPem: (path) => pems[name]?.[path] ?? pems[path],
    })),
  );

export const managedIn = (manifests, pems = undefined) =>
  describeEstate(estateOf(manifests, pems)).declarations.filter(({ isForeign }) => !isForeign);
