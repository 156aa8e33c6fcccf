import { version } from '../../package.json';

export const VERSION: string = version;
export const PROVIDER_NAME = 'opctl';
export const PROVIDER_SOURCE = `localhost/opctl/${PROVIDER_NAME}`;
/** The version of our resources' schemas, which Terraform notes with each object in a state. */
export const STATE_VERSION = 1;
