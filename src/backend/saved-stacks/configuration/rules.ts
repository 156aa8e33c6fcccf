import { posix } from 'node:path';
import { isValues, type Values } from '../../../model/fields';
import { PROVIDER_NAME, PROVIDER_SOURCE } from '../../../model/release';
import type { DeclaredVariable } from '../../../model/stacks/stack';
import { quote } from '../../../model/text';

const COMMENT = '//';
const ONLY_OURS = `jobs have only the provider ${PROVIDER_SOURCE}`;
const OWN_STATE = "a stack's state is kept with the stack";
/** A job's rollout is that of its saved stack, whatever the last four say. */
const PROVIDER_ARGUMENTS = ['alias', 'ignore_defined_tags', 'stack', 'revision', 'peers', 'resource_count'];

interface Block {
  readonly labels: readonly string[];
  readonly body: Values;
}

/** JSON syntax allows a list of objects wherever it allows an object. */
function blocksIn(value: unknown, labelCount = 0, labels: readonly string[] = []): Block[] {
  if (Array.isArray(value)) return value.flatMap((item) => blocksIn(item, labelCount, labels));
  if (!isValues(value)) return [];
  if (labels.length === labelCount) return [{ labels, body: value }];
  return Object.entries(value).flatMap(([label, inner]) => blocksIn(inner, labelCount, [...labels, label]));
}

function entriesIn(value: unknown): [string, unknown][] {
  return blocksIn(value).flatMap(({ body }) => Object.entries(body).filter(([key]) => key !== COMMENT));
}

function otherProvider(name: string): string[] {
  return name === PROVIDER_NAME ? [] : [`the provider ${quote(name)} is refused: ${ONLY_OURS}`];
}

function namedProvider({ provider }: Values): string[] {
  const name = provider === undefined ? undefined : (/[\w-]+/.exec(JSON.stringify(provider))?.[0] ?? '');
  return name === undefined || name === 'terraform' ? [] : otherProvider(name);
}

function provisioners({ provisioner }: Values): string[] {
  if (provisioner === undefined) return [];
  const names = entriesIn(provisioner).map(([name]) => quote(name));
  return [`the provisioner ${names.join(', ')} is refused: jobs run no commands`];
}

function objectProblems({ labels: [type = ''], body }: Block): string[] {
  if (type === 'terraform_remote_state') return [`terraform_remote_state is refused: jobs read no state but their own`];
  const implied = type === 'terraform_data' ? [] : otherProvider(type.replace(/_.*/s, ''));
  return [...implied, ...namedProvider(body), ...provisioners(body)];
}

function requirementProblems([name, requirement]: [string, unknown]): string[] {
  const source = isValues(requirement) && typeof requirement.source === 'string' ? requirement.source : undefined;
  if (source?.toLowerCase() !== PROVIDER_SOURCE)
    return [`the provider ${quote(source ?? `hashicorp/${name}`)} is refused: ${ONLY_OURS}`];
  return name === PROVIDER_NAME ? [] : [`the provider must be called ${PROVIDER_NAME}, not ${quote(name)}`];
}

function settingsProblems({ body }: Block): string[] {
  return entriesIn(body).flatMap(([key, value]) => {
    if (key === 'required_version') return [];
    if (key === 'required_providers') return entriesIn(value).flatMap(requirementProblems);
    if (key === 'backend') return [`the backend ${quote(entriesIn(value)[0]?.[0] ?? '')} is refused: ${OWN_STATE}`];
    return [key === 'cloud' ? `the cloud block is refused: ${OWN_STATE}` : `${quote(key)} is refused`];
  });
}

function providerProblems({ labels: [name = ''], body }: Block): string[] {
  if (name !== PROVIDER_NAME) return otherProvider(name);
  return entriesIn(body)
    .filter(([key]) => !PROVIDER_ARGUMENTS.includes(key))
    .map(([key]) => `${quote(key)} is refused: a job acts on this backend, as the user who created it`);
}

function moduleProblems({ body: { source } }: Block, path: string): string[] {
  // An override file may change a module's arguments without naming its source.
  if (source === undefined) return [];
  if (typeof source !== 'string' || !/^\.\.?\//.test(source) || /[$%]\{|\\/.test(source))
    return [`the remote module ${quote(String(source))} is refused: put it in the zip, and name it as ./FOLDER`];
  const isOutside = /^\.\.(\/|$)/.test(posix.join(posix.dirname(path), source));
  return isOutside ? [`the module ${quote(source)} is refused: it is outside the zip`] : [];
}

const nothing = (): string[] => [];

/** The blocks that a stack may have, with the number of their labels. Whatever Terraform adds later is refused. */
const RULES = new Map<string, readonly [labelCount: number, problems: (block: Block, path: string) => string[]]>([
  ['terraform', [0, settingsProblems]],
  ['provider', [1, providerProblems]],
  ['resource', [2, objectProblems]],
  ['data', [2, objectProblems]],
  ['module', [1, moduleProblems]],
  ['check', [1, ({ body }): string[] => blocksIn(body.data, 2).flatMap(objectProblems)]],
  ['import', [0, ({ body }): string[] => namedProvider(body)]],
  ['removed', [0, ({ body }): string[] => provisioners(body)]],
  ...['variable', 'locals', 'output', 'moved'].map((name) => [name, [0, nothing]] as const),
]);

/** What a job may not do, of all that one file asks for. The sandbox would stop it too, but could not say why. */
export function problemsIn(path: string, document: unknown): string[] {
  return entriesIn(document).flatMap(([type, value]) => {
    const [labelCount, problemsOf] = RULES.get(type) ?? [];
    if (!problemsOf) return [`${path}: ${quote(type)} blocks are refused`];
    return blocksIn(value, labelCount).flatMap((block) => {
      const place = [type, ...block.labels.map(quote)].join(' ');
      return problemsOf(block, path).map((problem) => `${path}: ${place}: ${problem}`);
    });
  });
}

export function variablesIn(document: unknown): DeclaredVariable[] {
  return entriesIn(document)
    .flatMap(([type, value]) => (type === 'variable' ? blocksIn(value, 1) : []))
    .map(({ labels: [name = ''], body: { type, sensitive } }) => ({
      name,
      // Terraform reads the value of -var in the same way.
      isStructured: type !== undefined && !/^(\$\{)?(string|number|bool)\}?$/.test(String(type).trim()),
      isSensitive: sensitive === true,
    }));
}
