import { SERIAL } from '../address.js';
import { BAUD_FLAG } from '../config-fields.js';
import { deviceKind } from '../kind.js';
import { a121Schema } from './config.js';

/** Acconeer's A121, running the exploration server. */
export const A121 = deviceKind({
  schema: a121Schema,
  addresses: [SERIAL],
  flags: [BAUD_FLAG],
  connector: (config) => async (session) => (await import('./driver.js')).a121(config, session),
});
