import { remember } from '../review/collections';
import type { Dependencies } from './dependencies';
import type { MergedFiles } from './merged-files';
import type { ParsedFile } from './parsed-file';
import { entriesOf } from './sections';
import type { Sections } from './types';

/** The resources of each assignment, by its merged key, whose objects are in one file's stack. */
export type Placed = Map<string, string[]>;

/**
 * Decides which stack holds the assignment of each resource. A listed one belongs to the file that lists it. A selected
 * one goes with its machine, so that a team's new machine is governed by the same deploy that adds it, unless the
 * machine's file has to be deployed first.
 */
export function placeAssignments(
  merged: MergedFiles,
  assignments: Sections['assignments'],
  dependencies: Dependencies,
): Map<ParsedFile, Placed> {
  const placed = new Map<ParsedFile, Placed>();
  const permanentIn = new Map<string, ParsedFile>();
  const windowsLast = entriesOf(assignments).sort(([, one], [, other]) => Number(!other.window) - Number(!one.window));
  for (const [key, { control, resources, window }] of windowsLast) {
    const author = merged.originOf('assignments', key)?.file;
    const controlFile = merged.originOf('controls', control)?.file;
    const listed = merged.sections.assignments[key]?.resources?.length ?? 0;
    for (const [index, resource] of resources.entries()) {
      const machineFile = merged.originOf('resources', resource)?.file;
      if (!author || !controlFile || !machineFile) continue;
      const permanentFile = window && permanentIn.get(resource);
      const staysWithAuthor =
        index < listed ||
        [author, controlFile, permanentFile].some((file) => file && dependencies.reaches(file, machineFile));
      const host = staysWithAuthor ? author : machineFile;
      const path = ['assignments', key, 'resources', index];
      dependencies.addAt(host, machineFile, `resources.${resource}`, path);
      dependencies.addAt(host, controlFile, `controls.${control}`, path);
      if (permanentFile) dependencies.addAt(host, permanentFile, `the permanent assignment of ${resource}`, path);
      if (!window) permanentIn.set(resource, host);
      const inHost = remember(placed, host, () => new Map());
      remember(inHost, key, () => []).push(resource);
    }
  }
  return placed;
}
