import { USB, usbByName } from '../address.js';
import { FILTER_FLAG, SDR_FLAGS } from '../config-fields.js';
import { deviceKind } from '../kind.js';
import { hackrfSchema } from './config.js';

/** HackRF One and its relatives. */
export const HACKRF = deviceKind({
  schema: hackrfSchema,
  addresses: [usbByName('hackrf'), USB],
  flags: [
    { key: 'lnaGainDb', syntax: '--lna-gain <dB>', help: 'HackRF: IF gain, 0 to 40 in steps of 8', unit: 'decibels' },
    {
      key: 'vgaGainDb',
      syntax: '--vga-gain <dB>',
      help: 'HackRF: baseband gain, 0 to 62 in steps of 2',
      unit: 'decibels',
    },
    { key: 'amplifier', syntax: '--amplifier', help: 'HackRF: turn the RF amplifier on' },
    FILTER_FLAG,
    { key: 'trigger', syntax: '--trigger', help: 'HackRF: wait for the trigger input' },
    ...SDR_FLAGS,
  ],
  connector(config) {
    let connections = 0;
    return async (session) => (await import('./driver.js')).hackrf(config, session, connections++ > 0);
  },
});
