import { describeEstate } from '../../manifest/describe';
import { type Estate, type ManifestFile, parseEstate } from '../../manifest/estate';
import { LARGEST_MANIFEST } from '../../manifest/source';
import { UserError } from '../../model/errors';
import type { Values } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import type { Description, Place } from '../../review/estate/declaration';
import { isPlan, readPlan } from '../../review/sources/plan';
import { readStacks, type StackFile } from '../../review/sources/stack';
import { timeOf } from '../arguments';
import { DISK, type Files } from './files';
import { Revision } from './git';
import { manifestFile, manifestsIn, nameOf } from './manifest-files';
import { LARGEST_JSON, notAnObject, originOf, readSynthesized } from './synthesized';

export interface Source {
  readonly description: Description;
  /** The manifests that it was read from. */
  readonly estate?: Estate;
  /** Only a plan has a side before it. */
  readonly before?: Description;
  /** The stacks that it was read from, which may refer to those of another source. */
  readonly stacks?: readonly StackFile[];
}

const NOTHING: Description = { declarations: [], regulated: [], suppressions: [], selections: [], isEstate: true };

function sourceOf(stacks: readonly StackFile[]): Source {
  return { stacks, description: readStacks(stacks) };
}

export function nowOf({ at }: { at?: string }): Date {
  return new Date(timeOf('--at', at) ?? Date.now());
}

/** A file wins over a revision, so that a name with a colon in it still works. */
function locate(given: string): { files: Files; path: string } {
  const [, revision, path = ''] = /^((?:[^:{]|\{[^}]*\})*):(.*)$/s.exec(given) ?? [];
  return revision === undefined || DISK.typeOf(given)
    ? { files: DISK, path: given }
    : { files: new Revision(revision), path };
}

function readJson(text: string, json: Values, file: string, revision?: string): Source {
  if (isPlan(json)) {
    const { before, after } = readPlan(json, file);
    return { before, description: after };
  }
  if ('terraform_version' in json || 'format_version' in json)
    throw new UserError(`${file} is Terraform's state, not a plan; write a plan with "terraform show -json PLAN"`);
  return sourceOf([{ config: json, origin: originOf(text, file, revision) }]);
}

function readManifests(
  files: Files,
  manifests: readonly ManifestFile[],
  isFolder: boolean,
  isForOracle: boolean,
): Source {
  const estate = parseEstate(manifests, { isFolder });
  const placeOf = (name: string): Place => ({ file: name.slice(nameOf(files, '').length), revision: files.name });
  return { estate, description: describeEstate(estate, { originOf: placeOf, isForOracle }) };
}

function readFile(files: Files, file: string, isForOracle = false): Source {
  const name = nameOf(files, file);
  if (/\.tfplan$|(^|\/)tfplan$/.test(file))
    throw new UserError(`${name} is a saved plan; give what "terraform show -json ${file}" prints`);
  const isYaml = /\.ya?ml$/i.test(file);
  const text = isYaml ? files.read(file, LARGEST_MANIFEST, '20 MB') : files.read(file, LARGEST_JSON, '256 MB');
  const json = !isYaml && /^\s*\{/.test(text) ? parseJsonObject(text) : undefined;
  if (
    json &&
    ['//', 'resource', 'terraform', 'provider', 'module', 'format_version', 'terraform_version'].some(
      (key) => key in json,
    ) &&
    json.version !== 1
  )
    return readJson(text, json, file, files.name);
  if (!json && /\.tf\.json$/.test(file)) throw notAnObject(name, text);
  if (text.length > LARGEST_MANIFEST)
    throw new UserError(`cannot read ${name}: it is over 20 MB, and neither a stack nor a plan`);

  return readManifests(files, [manifestFile(files, file, text)], false, isForOracle);
}

function readFolder(files: Files, folder: string, isForOracle: boolean): Source {
  const stacks = readSynthesized(files, folder);
  if (stacks.length > 0) return sourceOf(stacks);
  const manifests = manifestsIn(files, folder);
  if (manifests.length === 0)
    throw new UserError(`cannot read ${folder}: it is a folder, and holds no manifest and no synthesized stack`);
  return readManifests(files, manifests, true, isForOracle);
}

/** Reads a manifest, a stack or a plan, from disk or as `REV:PATH`. */
export function loadSource(given: string, { mayBeNew = false, isForOracle = false } = {}): Source {
  const { files, path } = locate(given);
  const type = files.typeOf(path);
  if (mayBeNew && !type && files !== DISK) return { description: NOTHING };
  return type === 'folder' ? readFolder(files, path, isForOracle) : readFile(files, path, isForOracle);
}

/** Reads sources that are deployed side by side. Their stacks become one source, so that they can refer to each other. */
export function loadSources(given: readonly string[]): Source[] {
  const sources = [...new Set(given)].map((each) => loadSource(each));
  const stacks = sources.flatMap((source) => source.stacks ?? []);
  return [...sources.filter((source) => !source.stacks), sourceOf(stacks)];
}
