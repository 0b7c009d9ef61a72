import { networkAddress, USB, usbByName } from '../address.js';
import { GAIN_FLAG, SDR_FLAGS } from '../config-fields.js';
import { deviceKind } from '../kind.js';
import { rtlsdrSchema } from './config.js';

/** An RTL-SDR, on USB or behind rtl_tcp. */
export const RTLSDR = deviceKind({
  schema: rtlsdrSchema,
  addresses: [usbByName('rtlsdr'), USB, networkAddress('rtl-tcp', 'tcp', 1234)],
  flags: [
    GAIN_FLAG,
    { key: 'correctionPpm', syntax: '--ppm <n>', help: 'RTL-SDR: crystal correction', unit: 'plain' },
    ...SDR_FLAGS,
  ],
  connector: (config) => async (session) =>
    session.address.link === 'tcp'
      ? (await import('./tcp-driver.js')).rtlTcp(config, session)
      : (await import('./usb-driver.js')).rtlsdr(config, session),
});
