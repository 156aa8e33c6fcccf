/** Where a file is at fault. Where only a stretch can be named, `line` and `position` are those of its start. */
export interface Place {
  readonly line?: number;
  readonly chain?: string;
  readonly position?: number;
  readonly lastPosition?: number;
}

/** What makes a file invalid. Without a line of its own, it is at the line that is being read. */
export class Flaw extends Error {
  constructor(
    message: string,
    readonly place: Place = {},
  ) {
    super(message);
  }
}

export function describePlace({ line, chain, position, lastPosition = position }: Place): string {
  const records = position === lastPosition ? `record ${position}` : `records ${position} to ${lastPosition}`;
  return [`line ${line}`, chain && `chain ${chain}`, position && records].filter(Boolean).join(', ');
}
