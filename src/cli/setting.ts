import { readTextFile } from '../client/files';
import { SERVE_VARIABLES } from '../local/delivery-variables';
import { snakeCase } from '../model/text';

type Option = keyof typeof SERVE_VARIABLES;
export type SettingOptions = Readonly<Partial<Record<Option, string>>>;

export interface Setting {
  readonly value: string;
  /** The flag or variable that gave it. */
  readonly name: string;
}

/** An option of `opctl serve`, from its flag or else from its variable. */
export function settingOf(options: SettingOptions, option: Option): Setting | undefined {
  const [flag, variable] = [`--${snakeCase(option).replaceAll('_', '-')}`, SERVE_VARIABLES[option]];
  const value = options[option] ?? process.env[variable];
  return value ? { value, name: options[option] ? flag : variable } : undefined;
}

/** A secret from its file, or else from a variable. */
export function secretOf(options: SettingOptions, fileOption: Option, variable: string): string | undefined {
  const file = settingOf(options, fileOption);
  return file ? readTextFile(file.value, file.name).replace(/\r?\n$/, '') : process.env[variable];
}
