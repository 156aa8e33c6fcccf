import { Document, visit } from 'yaml';
import { App, TerraformStack } from '../../../constructs/cdktf';
import { Fleet } from '../../../constructs/fleet';
import { Draft } from '../../manifest/draft';
import { parseLocated } from '../../manifest/load';
import { ManifestError } from '../../manifest/problems';
import type { ImportEntry } from '../../manifest/types';
import { UserError } from '../../model/errors';
import type { Values } from '../../model/fields';
import { CONTROL, POLICY } from '../../model/kinds';
import { attributeOf } from '../../model/kinds/kind';
import { without } from '../../review/collections';
import { pairObjects } from '../../review/compare/objects';
import { driftedFields, withLiveIds } from '../../review/drift';
import { GRANTS_DESCRIPTION } from '../../model/governance';
import { baselineOf } from '../../review/estate/baseline';
import type { Declaration } from '../../review/estate/declaration';
import { ESTATE_KINDS } from '../../model/kinds/estate';
import { readStack } from '../../review/sources/stack';
import { listOf } from '../../review/words';
import { keepableFields } from './adoption';

export interface ImportPlan {
  readonly text: string;
  readonly files: ReadonlyMap<string, string>;
  readonly imports: ReadonlyMap<string, ImportEntry>;
  /** Live objects that the manifest does not declare. They stay as they are. */
  readonly leftOut: readonly string[];
  /** What the first plan would change after all, or why there can be none yet. */
  readonly problems: readonly string[];
  /** Whether the statements that the assignments write are those in the backend. */
  readonly hasSameGrants: boolean;
}

interface Target {
  readonly file: string;
  readonly filesFolder: string;
  readonly stack: string;
}

function toYaml({ sections }: Draft, imports: ImportPlan['imports']): string {
  const parts = [...sections, ['imports', imports] as const].filter(([, entries]) => entries.size > 0);
  const texts = parts.map(([name, entries]) => {
    const document = new Document({ [name]: entries }, { aliasDuplicateObjects: false });
    visit(document, {
      Seq(_, list) {
        list.flow = list.items.length <= 8 && list.items.every((item) => /^[\w.@-]{1,30}$/.test(String(item)));
      },
    });
    const remark =
      name === 'imports'
        ? '# Each entry becomes an import block. After the first deploy, only those with `keep` matter.\n'
        : '';
    return remark + document.toString({ lineWidth: 0, flowCollectionPadding: false });
  });
  return [
    '# yaml-language-server: $schema=node_modules/cdktf-opctl/schema/manifest.schema.json\nversion: 1\n',
    ...texts,
  ].join('\n');
}

/** What deploying a draft would declare, under the ids of the live objects. */
function synthesize(draft: Draft, live: readonly Declaration[], { file, stack: name }: Target): Declaration[] {
  const { manifest } = parseLocated(toYaml(draft, new Map()), file, (path) => draft.files.get(path) ?? '');
  // Nothing is written, so the folder is only named.
  const stack = new TerraformStack(new App({ outdir: '.', stackTraces: false }), name);
  const fleet = new Fleet(stack, 'fleet', { manifest });
  const { declarations } = readStack(stack.toTerraform() as Values);
  // Controls can share a name and all else, so only their entries tell which is which.
  const byPath = new Map(
    live
      .filter(({ kind }) => kind === CONTROL)
      .map(({ id }) => [`${fleet.control(draft.keys.get(id) ?? '').node.path}/Resource`, id]),
  );
  const known = declarations.flatMap(({ kind, id, locate }): [string, string][] =>
    kind === CONTROL ? [[id, byPath.get(locate([]).address ?? '') ?? id]] : [],
  );
  return withLiveIds(declarations, live, new Map(known));
}

function planFor(live: readonly Declaration[], target: Target, writeStatements: boolean): ImportPlan {
  const draft = new Draft(live, { filesFolder: target.filesFolder, writeStatements });
  const declared = synthesize(draft, live, target);
  const baseline = new Set(baselineOf(live));
  const [imports, leftOut, problems] = [new Map<string, ImportEntry>(), [] as string[], [] as string[]];
  let hasSameGrants = true;
  const references = live.map((each) => ({ ...each, isForeign: true }));
  for (const { before: own, after: found } of pairObjects([...declared, ...references], live, ESTATE_KINDS)) {
    const { declaration, label } = own ?? found ?? {};
    if (!declaration || baseline.has(declaration)) continue;
    const { kind, address = '', values } = declaration;
    const fields = own && found ? without(driftedFields(own, found), ['lifecycleState']) : [];
    const isAlike = own && found && fields.length === 0 && values.name === found.declaration.values.name;
    if (kind === POLICY && values.description === GRANTS_DESCRIPTION && !isAlike) hasSameGrants = false;
    if (!own) leftOut.push(`${kind.name}:${label}`);
    else if (!found) problems.push(`${kind.name}:${label} would be created`);
    else {
      const kept = keepableFields(declaration, fields);
      const keep = kept.map((name) => attributeOf(name, kind.fields[name]));
      imports.set(address, { id: found.declaration.id, ...(keep.length > 0 && { keep }) });
      if (kept.length < fields.length)
        problems.push(
          `${kind.name}:${label} would change in ${listOf(without(fields, kept), 20)}, which a manifest cannot state`,
        );
    }
  }
  return { text: toYaml(draft, imports), files: draft.files, imports, leftOut, problems, hasSameGrants };
}

/** An object that a state holds under another address would be destroyed there, in the same run that imports it. */
export function checkState(stack: string, state: string, { imports }: ImportPlan): void {
  type State = {
    resources?: { mode: string; type: string; name: string; instances: { attributes: { id: string } }[] }[];
  };
  const { resources = [] } = JSON.parse(state || '{}') as State;
  const clash = resources.find(
    ({ mode, type, name, instances }) =>
      mode === 'managed' && imports.get(`${type}.${name}`)?.id !== instances[0]?.attributes.id,
  );
  if (clash)
    throw new UserError(
      `the stack ${stack} has ${clash.type}.${clash.name} in its state, and the new manifest would destroy that; choose another with --stack`,
    );
}

/** Drafts a manifest, and finds its imports by synthesizing it and comparing the result with the backend. */
export function planImport(live: readonly Declaration[], target: Target): ImportPlan {
  try {
    const plan = planFor(live, target, true);
    return plan.hasSameGrants ? plan : planFor(live, target, false);
  } catch (error) {
    if (!(error instanceof ManifestError)) throw error;
    const causes = error.problems.map(({ message }) => message);
    throw new UserError(`the backend holds what a manifest cannot; repair it there first: ${listOf(causes, 20)}`);
  }
}
