import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Fleet, type Manifest, OpctlProvider } from '../constructs';
import { App, TerraformStack } from '../constructs/cdktf';
import { OciTarget } from '../constructs/oci/target';
import { UserError } from '../src/model/errors';
import type { Values } from '../src/model/fields';
import { Expression, hclBlock } from '../src/model/stacks/hcl';
import { packageStack, type StackTarget } from '../src/model/stacks/package';
import { LARGEST_ZIP, MOST_VARIABLES } from '../src/model/stacks/stack';

const STRING = new Expression('string');

interface Synthesis {
  /** In Terraform's JSON syntax. */
  readonly document: Values;
  /** As `schema.yaml` describes them. */
  readonly variables: Readonly<Record<string, Values>>;
}

/** A manifest's policy, with nothing of this machine in it. */
function synthesize(manifest: Manifest, name: string, target: StackTarget): Synthesis {
  const outdir = mkdtempSync(join(tmpdir(), 'opctl-export-'));
  try {
    const stack = new TerraformStack(new App({ outdir, stackTraces: false }), name);
    const oci = target === 'oci' ? new OciTarget(stack) : undefined;
    if (!oci) new OpctlProvider(stack, '@provider');
    new Fleet(stack, 'fleet', { manifest });
    const problems = stack.node.findAll().flatMap(({ node }) => node.validate());
    if (problems.length > 0) throw new UserError(problems.join('; '));
    return { document: stack.toTerraform() as Values, variables: oci?.variables ?? {} };
  } finally {
    rmSync(outdir, { recursive: true, force: true });
  }
}

/** CDKTF's notes are left out, and objects are sorted, so that the order of a manifest's entries does not matter. */
function tidy(byType: unknown): Values | undefined {
  const sorted = (values: unknown, map: (value: unknown) => unknown): Values =>
    Object.fromEntries(
      Object.entries(values as Values)
        .filter(([key]) => key !== '//')
        .sort(([one], [other]) => (one < other ? -1 : 1))
        .map(([key, value]) => [key, map(value)]),
    );
  return byType ? sorted(byType, (byName) => sorted(byName, (body) => sorted(body, (value) => value))) : undefined;
}

/** The zip of a saved stack. `name` is the stack's id, which the names of generated policies hold. */
export function exportManifest(manifest: Manifest, name: string, target: StackTarget): Buffer {
  const { document, variables } = synthesize(manifest, name, target);
  const names = Object.keys(variables).sort();
  if (names.length > MOST_VARIABLES) {
    throw new UserError(
      `the stack would have ${names.length} variables, and Resource Manager takes ${MOST_VARIABLES}; give machines their id`,
    );
  }
  const declarations = names.map((each) =>
    hclBlock(`variable "${each}"`, { type: STRING, description: variables[each]?.description }),
  );
  const provider = target === 'oci' ? { provider: document.provider } : {};
  const main = { ...provider, data: tidy(document.data), resource: tidy(document.resource), moved: document.moved };
  const zip = packageStack({
    title: name,
    description: 'Operator access control, exported by cdktf-opctl.',
    target,
    variables: Object.fromEntries(names.map((each) => [each, variables[each] ?? {}])),
    files: {
      'main.tf.json': `${JSON.stringify(main, null, 2)}\n`,
      ...(names.length > 0 && { 'variables.tf': declarations.join('\n') }),
    },
  });
  if (zip.length > LARGEST_ZIP)
    throw new UserError(`the zip would be over ${LARGEST_ZIP / 2 ** 20} MB; split the manifest`);
  return zip;
}
