import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { Construct } from 'constructs';
import { formatProblem } from '../../src/model/errors';
import { isValues } from '../../src/model/fields';
import { agentProblems, backendProblems, type Order } from '../../src/model/installation';
import { TerraformStack, Token } from '../cdktf';
import { maskTokens, refuse } from './declare';
import { type Step, Steps } from './steps';

/** Terraform runs in the stack's own folder, where a relative path would mean something else. */
export function withAbsoluteFiles<T>(value: T): T {
  if (!isValues(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => {
    const isFile = key.endsWith('File') && typeof item === 'string' && !Token.isUnresolved(item);
    return [key, isFile ? resolve(item.replace(/^~(?=\/)/, () => homedir())) : withAbsoluteFiles(item)];
  });
  return Object.fromEntries(entries) as T;
}

export function digestOfFiles(scope: Construct, ...files: (string | undefined)[]): string {
  const hash = createHash('sha256');
  for (const file of files.filter((each) => each !== undefined).filter((each) => !Token.isUnresolved(each))) {
    if (!existsSync(file)) refuse(scope, `there is no file ${file}`);
    hash.update(readFileSync(file));
  }
  return hash.digest('hex');
}

/** Checks an order as far as it is known, and adds it to the stack. */
export function install(scope: Construct, key: string, step: Step): void {
  const steps = TerraformStack.of(scope).node.children.find((child) => child instanceof Steps);
  if (!steps) refuse(scope, 'it must be in a HostStack');
  const { kind, target, settings = {} } = maskTokens(step.order) as Order;
  const problems = (kind === 'agent' ? agentProblems : backendProblems)(target, settings);
  if (problems.length > 0) refuse(scope, problems.map(formatProblem).join('; '));
  if (!steps.add(key, step)) refuse(scope, `this stack installs ${key} already`);
}
