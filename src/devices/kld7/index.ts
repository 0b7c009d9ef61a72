import { SERIAL } from '../address.js';
import { BAUD_FLAG } from '../config-fields.js';
import { deviceKind } from '../kind.js';
import { kld7Schema } from './config.js';

/** RFbeam's K-LD7. */
export const KLD7 = deviceKind({
  schema: kld7Schema,
  addresses: [SERIAL],
  flags: [BAUD_FLAG],
  connector: (config) => async (session) => (await import('./driver.js')).kld7(config, session),
});
