import { SERIAL, USB } from '../address.js';
import { BAUD_FLAG } from '../config-fields.js';
import { deviceKind } from '../kind.js';
import { digitizerSchema } from './config.js';

/** Any digitizer whose frames a profile can describe. */
export const DIGITIZER = deviceKind({
  schema: digitizerSchema,
  addresses: [SERIAL, USB],
  flags: [BAUD_FLAG],
  connector: (config) => async (session) => (await import('./driver.js')).digitizer(config, session),
});
