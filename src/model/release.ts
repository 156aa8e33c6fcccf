import { version } from '../../package.json';

export const VERSION: string = version;
export const PROVIDER_NAME = 'opctl';
export const PROVIDER_SOURCE = `localhost/opctl/${PROVIDER_NAME}`;
