import type { Construct, IConstruct } from 'constructs';
import { addressHistory } from '../../src/intent/address';
import { type Locatable, locatorOf } from '../../src/intent/locator';
import type { LoweredObject } from '../../src/intent/resolver';
import type { Values } from '../../src/model/fields';
import { NODE } from '../../src/model/kinds';
import { ref, TerraformElement, type TerraformResource, TerraformStack, Token } from '../cdktf';
import { pathOf } from './address';
import type { Binding } from './declare';
import { hasMoves, movesOf } from './moves';
import { objectsIn, shared } from './stack-state';
import { encodeJson, escapeTemplates } from './text';

const LOOKUP = 'opctl_lookup';

/** An object that was somewhere else before. */
interface MovedObject {
  readonly binding: TerraformResource;
  readonly object: LoweredObject;
  /** Its Terraform addresses, the present one first. */
  readonly addresses: readonly string[];
  /** The other stacks that have had it. */
  readonly givers: ReadonlySet<TerraformStack>;
}

/** All that this library declares in an app, by the token of its id. */
function objectsOfApp({ node }: IConstruct): Map<string, [TerraformResource, LoweredObject]> {
  const stacks = node.root.node.findAll().filter(TerraformStack.isStack);
  const pairs = stacks.flatMap((stack) => [...objectsIn(stack)]);
  return new Map(pairs.map(([binding, object]) => [(binding as Binding).id, [binding, object]]));
}

function movedObjects(objects: ReturnType<typeof objectsOfApp>): MovedObject[] {
  const pathsOf = (part: object): (readonly string[])[] => [
    pathOf(part as IConstruct),
    ...movesOf(part as IConstruct).map(({ path }) => path),
  ];
  return [...objects.values()].flatMap(([binding, object]): MovedObject[] => {
    const names = addressHistory(object.address, pathsOf);
    // An object changes stacks with its construct and with what its address is made of, and a node with its machine.
    const machine = object.kind === NODE ? objects.get(String(object.values.resourceId))?.[0] : undefined;
    const leaders = [binding, machine, ...object.address].filter((each) => typeof each === 'object') as IConstruct[];
    const givers = new Set(leaders.flatMap(movesOf).flatMap(({ stack }) => stack ?? []));
    givers.delete(TerraformStack.of(binding));
    const addresses = names.map((name) => `${binding.terraformResourceType}.${name}`);
    return names.length > 1 || givers.size > 0 ? [{ binding, object, addresses, givers }] : [];
  });
}

/**
 * Tells Terraform what has moved. Within a stack that is a `moved` block. Between two, the old stack forgets the object
 * and the new one imports it if it exists, so that the app can still be deployed from nothing.
 */
export class MoveBlocks extends TerraformElement {
  static of(member: IConstruct): MoveBlocks {
    return shared(member, 'moves', (scope: Construct, id) => new MoveBlocks(scope, id));
  }

  override toTerraform(): Values {
    if (!hasMoves(this)) return {};
    const objects = objectsOfApp(this);
    const all = movedObjects(objects);
    const own = all.filter(({ binding }) => TerraformStack.of(binding) === this.cdktfStack);
    const declared = new Set(
      [...objectsIn(this).keys()].map((each) => `${each.terraformResourceType}.${each.friendlyUniqueId}`),
    );
    const moved = own.flatMap(({ addresses }) => addresses.slice(1).map((from, age) => ({ from, to: addresses[age] })));
    const removed = all
      .filter(({ givers }) => givers.has(this.cdktfStack))
      .flatMap(({ addresses }) => addresses.filter((address) => !declared.has(address)))
      .map((from) => ({ from, lifecycle: { destroy: false } }));

    const tenancyId = (): string => Token.asString(ref('data.opctl_tenancy.current.id', this.cdktfStack));
    const resolve = (id?: string): Locatable | string =>
      id === undefined ? tenancyId() : (objects.get(id)?.[1] ?? id);
    const lookups: Values = {};
    const imports = own
      .filter(({ givers }) => givers.size > 0)
      .map(({ object, addresses: [to = ''] }) => {
        const name = to.replace('.', '_');
        lookups[name] = { locator: escapeTemplates(encodeJson(locatorOf(object, resolve))) };
        return { for_each: `\${toset(data.${LOOKUP}.${name}.ids)}`, to, id: '${each.value}' };
      });
    return {
      ...(moved.length > 0 && { moved }),
      ...(removed.length > 0 && { removed }),
      ...(imports.length > 0 && { import: imports, data: { [LOOKUP]: lookups } }),
    };
  }
}
