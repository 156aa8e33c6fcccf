import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { UserError } from '../../../model/errors';

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The path of the first of these programs that is there. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names
    .flatMap((name) => (name.includes('/') ? resolve(name) : folders.map((folder) => resolve(folder, name))))
    .find(isExecutable);
}

/** The path of `terraform`, or else of `tofu`. `TERRAFORM_BINARY_NAME` chooses, as it does for CDKTF. */
export function findTerraform(): string {
  const chosen = process.env.TERRAFORM_BINARY_NAME;
  const found = chosen ? findProgram(chosen) : findProgram('terraform', 'tofu');
  if (found) return found;
  throw new UserError(
    chosen
      ? `TERRAFORM_BINARY_NAME is ${chosen}, which is not a program on PATH`
      : 'install Terraform 1.5 or later (https://developer.hashicorp.com/terraform/install) or OpenTofu, and put it on PATH',
  );
}
