const PARTS = [0, 1, 2, 3];

/** Deals a stack's blocks out to several stacks, which refer to each other as CDKTF's do. */
export function cutIntoStacks(config, partOf) {
  const stateOf = (part) => ({ path: `../../${part}.tfstate` });
  const stacks = PARTS.map((part) => ({
    '//': { metadata: { stackName: `s${part}` } },
    terraform: { backend: { local: stateOf(part) } },
    resource: {},
    data: {},
    output: {},
  }));
  function reach(part, reference, address) {
    const home = partOf(address);
    if (home === part) return reference;
    const output = `cross-stack-output-${address.replaceAll('.', '')}id`;
    stacks[home].output[output] = { value: reference };
    (stacks[part].data.terraform_remote_state ??= {})[`s${home}`] = { backend: 'local', config: stateOf(home) };
    return `\${data.terraform_remote_state.s${home}.outputs.${output}}`;
  }
  for (const section of ['resource', 'data']) {
    for (const [type, blocks] of Object.entries(config[section] ?? {})) {
      for (const [name, body] of Object.entries(blocks)) {
        const part = partOf(`${section === 'data' ? 'data.' : ''}${type}.${name}`);
        const text = JSON.stringify(body).replace(/\$\{([\w.-]+)\.id\}/g, (...found) => reach(part, ...found));
        (stacks[part][section][type] ??= {})[name] = JSON.parse(text);
      }
    }
  }
  return stacks.map((each, part) => ({ config: each, origin: { scope: `s${part}` } }));
}

/** Each can refer only to those before it, so that no cut makes a circle of stacks. */
const ENTRIES = [
  ...['compartments.prod', 'compartments.pay', 'users.ann', 'users.bob', 'users.cy', 'groups.Administrators'],
  ...['groups.red', 'groups.blue', 'compartments.test', 'controls.a', 'controls.b', 'resources.db'],
  ...['assignments.always', 'assignments.timed', 'policies.main'],
];

/** Deals a manifest's entries out to several files. */
export function cutIntoFiles(manifest, partOf) {
  const parts = ENTRIES.map((entry) => partOf(entry)).sort();
  const files = PARTS.map(() => ({ version: 1 }));
  for (const [index, entry] of ENTRIES.entries()) {
    const [section, key] = entry.split('.');
    if (manifest[section]?.[key]) (files[parts[index]][section] ??= {})[key] = manifest[section][key];
  }
  return files.map((each, part) => ({ file: `s${part}.json`, text: JSON.stringify(each) }));
}
