import { Construct, type IConstruct } from 'constructs';
import { TerraformStack } from './cdktf';
import { pathOf } from './internal/address';
import { refuse } from './internal/declare';
import { MoveBlocks } from './internal/move-blocks';
import { recordMove } from './internal/moves';
import { tenancyOf } from './internal/resolver';
import { OciTarget } from './oci/target';

export interface MovedProps {
  /** The construct as it is now. Everything below it moves with it. */
  readonly to: IConstruct;
  /** The ids from its stack down to it, as they were, as in `payments/db-1`. Default: as they are now. */
  readonly from?: string;
  /** The stack of this app that had it. Its name and compartment must stay. Default: the one that has it now. */
  readonly fromStack?: TerraformStack;
}

/** Says that a construct was renamed or handed to another stack, so that its objects keep their OCIDs and records. */
export class Moved extends Construct {
  constructor(scope: Construct, id: string, { to, from, fromStack }: MovedProps) {
    super(scope, id);
    if (from === undefined && !fromStack) refuse(this, 'give from, fromStack or both');
    if (TerraformStack.isStack(to)) refuse(this, 'to: must be a construct in a stack, not the stack');
    const path = from?.split('/') ?? pathOf(to);
    if (path.includes('')) refuse(this, 'from: must be the ids below the stack, as in payments/db-1');
    if (fromStack && fromStack !== TerraformStack.of(to)) {
      OciTarget.of(to)?.lacks(this, 'way to hand an object to another stack');
      // The old stack may have nothing else left, and the lookups in the new one start from the tenancy.
      MoveBlocks.of(fromStack);
      tenancyOf(to);
    }
    recordMove(to, { path, stack: fromStack });
  }
}
