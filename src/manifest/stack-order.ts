import type { Estate, EstateStack } from './estate';
import { ManifestError } from './problems';

/** `stacks` all need one another, the last the first. */
function circleError(stacks: readonly EstateStack[]): ManifestError {
  const names = [...stacks, ...stacks.slice(0, 1)].map(({ name }) => name);
  return new ManifestError(
    stacks.flatMap(({ needs }, index) => {
      const need = needs.get(String(names[index + 1]));
      const message = `the stack ${names[index]} needs ${need?.entry} from ${names[index + 1]}, so the stacks go in a circle (${names.join(' → ')}) and none can be deployed first; move what they share into a file of its own`;
      return need ? [{ ...need.position, message }] : [];
    }),
  );
}

/**
 * An estate's stacks, each after those that it needs, and otherwise in the order of their files.
 * @throws ManifestError if some need each other.
 */
export function orderStacks({ stacks }: Estate): EstateStack[] {
  const byName = new Map(stacks.map((stack) => [stack.name, stack]));
  const ordered = new Set<EstateStack>();
  const trail: EstateStack[] = [];
  function visit(stack: EstateStack | undefined): void {
    if (!stack || ordered.has(stack)) return;
    if (trail.includes(stack)) throw circleError(trail.slice(trail.indexOf(stack)));
    trail.push(stack);
    for (const name of stack.needs.keys()) visit(byName.get(name));
    trail.pop();
    ordered.add(stack);
  }
  stacks.forEach(visit);
  return [...ordered];
}
