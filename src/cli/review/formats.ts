import { type CommonOptions, print } from '../output';

export const EXIT_ON_FINDING = 2;

/** The common options of a command that has formats of its own. */
export type WithFormats = Omit<CommonOptions, 'format'> & { readonly format: string };

interface Renderings {
  text(): string[];
  sarif(): object;
  markdown?(): string;
}

export function printAs({ format }: WithFormats, value: object, { text, markdown, sarif }: Renderings): void {
  if (format === 'markdown' && markdown) console.log(markdown());
  else if (format === 'text') print({ format }, value, text());
  else print({ format: 'json' }, format === 'sarif' ? sarif() : value);
}
