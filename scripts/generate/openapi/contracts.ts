import type { Contracts } from './contract';
import { DEPLOY_CONTRACTS } from './deploy-contracts';
import { KIND_CONTRACTS } from './kinds';
import { POLICY_CONTRACTS } from './policy-contracts';
import { STACK_CONTRACTS } from './stack-contracts';
import { VISIT_CONTRACTS } from './visit-contracts';

export const SPECIAL_CONTRACTS: Contracts = {
  ...POLICY_CONTRACTS,
  ...VISIT_CONTRACTS,
  ...STACK_CONTRACTS,
  ...DEPLOY_CONTRACTS,
};
export const CONTRACTS: Contracts = { ...KIND_CONTRACTS, ...SPECIAL_CONTRACTS };
