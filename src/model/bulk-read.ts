import { OPCTL_SERVICE } from './api';
import { ASSIGNMENT, MEMBERSHIP, NODE, RESOURCE, USER } from './kinds';
import type { Kind } from './kinds/kind';

export const BULK_READ_PATH = `${OPCTL_SERVICE.basePath}/objects`;

/** The kinds of which a stack can have thousands. */
export const BULK_KINDS: readonly Kind[] = [RESOURCE, ASSIGNMENT, NODE, USER, MEMBERSHIP];
