import { OPCTL_SERVICE } from './api';

export const LOCATE_PATH = `${OPCTL_SERVICE.basePath}/locate`;
export const MOST_LOCATORS = 1000;

/** Finds objects without their OCIDs. */
export interface Locator {
  /** The name of a kind, such as `operator_control`. */
  readonly kind: string;
  /**
   * The values that its fields must have, ignoring case: any of those that identify the kind, `id`, `compartmentId`,
   * and for a log `control`. A locator stands for the ids that it finds, and an empty text for an unset field.
   */
  readonly by: Readonly<Record<string, string | Locator>>;
}
