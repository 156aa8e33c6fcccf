import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { UserError } from '../model/errors';

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The path of `terraform`, or else of `tofu`. `TERRAFORM_BINARY_NAME` chooses, as it does for CDKTF. */
export function findTerraform(): string {
  const chosen = process.env.TERRAFORM_BINARY_NAME;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const candidates = (chosen ? [chosen] : ['terraform', 'tofu']).flatMap((name) =>
    name.includes('/') ? resolve(name) : folders.map((folder) => resolve(folder, name)),
  );
  const found = candidates.find(isExecutable);
  if (found) return found;
  throw new UserError(
    chosen
      ? `TERRAFORM_BINARY_NAME is ${chosen}, which is not a program on PATH`
      : 'install Terraform 1.5 or later (https://developer.hashicorp.com/terraform/install) or OpenTofu, and put it on PATH',
  );
}
