import type { Cage } from './action';

/** What several cages permit together. A command that one of them blocks stays blocked. */
export function mergeCages(cages: readonly Cage[]): Required<Cage> {
  const union = (pick: (cage: Cage) => readonly string[] | undefined): string[] => [
    ...new Set(cages.flatMap((cage) => pick(cage) ?? [])),
  ];
  const commands = union((cage) => cage.commands);
  return {
    readablePaths: union((cage) => cage.readablePaths),
    sudoPaths: union((cage) => cage.sudoPaths ?? cage.readablePaths),
    writablePaths: union((cage) => cage.writablePaths),
    toolPaths: union((cage) => cage.toolPaths),
    commands,
    readOnlyCommands: union((cage) => cage.readOnlyCommands).filter((command) => !commands.includes(command)),
    rootScripts: union((cage) => cage.rootScripts),
    blockedCommands: union((cage) => cage.blockedCommands),
    runAsUsers: union((cage) => cage.runAsUsers),
    aliases: Object.fromEntries(cages.flatMap((cage) => Object.entries(cage.aliases ?? {}))),
  };
}
