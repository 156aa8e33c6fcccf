const TOKEN = /"(?:[^"\\]|\\.)*"|[{}[\],\n]|[^\s"{}[\],:]+/g;

/** Finds the line of a value in valid JSON, or of the nearest one around it. The text is scanned at the first call. */
export function lineFinder(text: string, deepest: number): (path: readonly (string | number)[]) => number {
  let lines: Map<string, number> | undefined;

  function scan(): Map<string, number> {
    const found = new Map<string, number>();
    const path: (string | number)[] = [];
    let [line, isEntryNext] = [1, false];
    for (const [token] of text.matchAll(TOKEN)) {
      if (token === '\n') line++;
      else if (token === '}' || token === ']') [isEntryNext] = [false, path.pop()];
      else if (token === ',') isEntryNext = true;
      else {
        const last = path.at(-1);
        if (isEntryNext) path[path.length - 1] = typeof last === 'number' ? last + 1 : (JSON.parse(token) as string);
        if (isEntryNext && path.length <= deepest) found.set(path.join('\n'), line);
        isEntryNext = token === '{' || token === '[';
        if (isEntryNext) path.push(token === '[' ? -1 : '');
      }
    }
    return found;
  }

  return (path) => {
    const known = (lines ??= scan());
    const around = path.map((_, index) => path.slice(0, path.length - index).join('\n'));
    return known.get(around.find((key) => known.has(key)) ?? '') ?? 1;
  };
}
