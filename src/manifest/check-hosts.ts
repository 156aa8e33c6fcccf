import { layersOf } from '../model/actions';
import type { Path, Problem } from '../model/errors';
import { AGENT_LISTEN, agentProblems, backendProblems, LOCAL, type Target } from '../model/installation';
import { quote } from '../model/text';
import type { Findings } from './findings';
import { entriesOf } from './sections';
import type { BackendEntry, Sifted, SiftedSections } from './types';

function report(findings: Findings, place: Path, problems: readonly Problem[]): void {
  for (const { path, message } of problems) findings.atValue([...place, ...path], message);
}

function machineOf(install: Sifted<Target>): string | undefined {
  return install === LOCAL ? LOCAL : install.host && `${install.host.toLowerCase()} ${install.port ?? 22}`;
}

export function checkNodes({ nodes, resources }: SiftedSections, findings: Findings): void {
  const listeners = new Map<string, string>();
  for (const [name, entry] of entriesOf(nodes)) {
    const { resource, layer, install, agent } = entry;
    const path = ['nodes', name];
    const type = resources[resource ?? '']?.type;
    const layers = layersOf(type ? [type] : []);
    if (type && layer && !layers.includes(layer))
      findings.atValue([...path, 'layer'], `the layers of ${type} are ${layers.join(', ')}`);
    if (agent && !('install' in entry)) findings.atKey([...path, 'agent'], 'has no effect without install');
    report(findings, path, agentProblems(install as Target | undefined, {}));
    report(findings, [...path, 'agent'], agentProblems(undefined, agent ?? {}));

    const machine = install && machineOf(install);
    if (!machine) continue;
    const listener = `${machine} ${agent?.listen ?? AGENT_LISTEN}`;
    const twin = listeners.get(listener);
    if (twin) findings.atKey([...path, 'install'], `is also the machine of ${quote(twin)}, with the same agent.listen`);
    listeners.set(listener, name);
  }
}

export function checkBackend(entry: Sifted<BackendEntry> | undefined, findings: Findings): void {
  if (!entry) return;
  const { install, ...settings } = entry as Partial<BackendEntry>;
  report(findings, ['backend'], backendProblems(install, settings));
}
