import { collectionPath } from '../../client/paths';
import { UserError } from '../../model/errors';
import type { Field, Fields, Values } from '../../model/fields';
import { COMPARTMENT } from '../../model/kinds';
import { attributeOf, type Kind, parentField, titleOf } from '../../model/kinds/kind';
import { camelCase, countOf, quote } from '../../model/text';
import type { DataSourceType } from '../protocol/provider';
import type { Block } from '../protocol/schema';
import type { State } from '../protocol/values';
import { toState } from './convert';
import { asFailure, refuseInvalid } from './failures';
import { remoteFor } from './remote';
import { blockOf, computedFields } from './schema';
import type { Session } from './session';

function argument(description: string): Field {
  return { type: 'string', mode: 'optional', description };
}

/** The data source for one object, found by its id as in Oracle's provider, or by its name. */
export class ObjectSource implements DataSourceType {
  private readonly idField: string;
  /** The query parameter that lists by name, and the field that it compares. */
  private readonly byName?: readonly [parameter: string, field: string];

  constructor(
    private readonly kind: Kind,
    private readonly session: Session,
  ) {
    this.idField = kind === COMPARTMENT ? 'id' : camelCase(`${kind.shortName ?? kind.name}_id`);
    this.byName = Object.entries(kind.filters).find(
      ([parameter]) => parameter === 'name' || parameter === 'displayName',
    );
  }

  get schema(): Block {
    const fields: Fields = {
      ...computedFields(this.kind.fields),
      [this.idField]: { ...argument('The OCID to look up.'), mode: this.byName ? 'optional' : 'required' },
      ...(this.byName && {
        [this.byName[1]]: argument('The name to look up, instead of an OCID.'),
        [this.container]: argument(
          `Where to look for that name.${parentField(this.kind) ? '' : ' Default: the tenancy.'}`,
        ),
      }),
    };
    return blockOf(`Reads one ${titleOf(this.kind)}.`, fields);
  }

  validate(config: State): void {
    const [id, name] = [attributeOf(this.idField), attributeOf(this.byName?.[1] ?? '')];
    if (!this.byName || (config[id] === null) !== (config[name] === null)) return;
    refuseInvalid({}, [{ path: [], message: `Give either ${id} or ${name}.` }]);
  }

  async read(config: State): Promise<State> {
    try {
      const id = String(config[attributeOf(this.idField)] ?? (await this.findByName(config)));
      const object = await remoteFor(this.kind, this.session).read(id);
      if (!object) throw new UserError(`There is no ${titleOf(this.kind)} ${quote(id)}.`);
      return { ...toState(this.kind.fields, object), [attributeOf(this.idField)]: String(object.id) };
    } catch (error) {
      throw asFailure(error, `Cannot read the ${titleOf(this.kind)}`, {});
    }
  }

  private get container(): string {
    return parentField(this.kind) ?? 'compartmentId';
  }

  private async findByName(config: State): Promise<unknown> {
    const [parameter = '', field = ''] = this.byName ?? [];
    const name = String(config[attributeOf(field)]);
    const place = String(config[attributeOf(this.container)] ?? this.session.client.profile.tenancy);
    const path = collectionPath(this.kind, { [this.container]: place });
    const listed: Values[] = await this.session.client.list(path, { compartmentId: place, [parameter]: name });
    const live = listed.filter((object) => object.lifecycleState !== 'DELETED');
    if (live.length === 1) return live[0]?.id;
    throw new UserError(
      `Expected one ${titleOf(this.kind)} named ${quote(name)} in ${place}, found ${countOf(live.length, 'match', 'matches')}.`,
    );
  }
}
