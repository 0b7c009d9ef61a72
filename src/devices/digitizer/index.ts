import { networkAddress, SERIAL, USB } from '../address.js';
import { BAUD_FLAG } from '../config-fields.js';
import { deviceKind } from '../kind.js';
import { digitizerSchema } from './config.js';

/** Any digitizer whose frames a profile can describe. */
export const DIGITIZER = deviceKind({
  schema: digitizerSchema,
  addresses: [SERIAL, USB, networkAddress('tcp', 'tcp'), networkAddress('udp', 'udp')],
  flags: [BAUD_FLAG],
  connector(config, options) {
    let connections = 0;
    return async (session) => (await import('./driver.js')).digitizer(config, session, options, connections++ > 0);
  },
});
