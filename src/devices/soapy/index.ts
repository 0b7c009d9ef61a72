import { FILTER_FLAG, GAIN_FLAG, TUNE_FLAG } from '../config-fields.js';
import { deviceKind } from '../kind.js';
import { soapySchema } from './config.js';

/** Any receiver for which the system's SoapySDR has a module. */
export const SOAPY = deviceKind({
  schema: soapySchema,
  addresses: [{ scheme: 'soapy', example: 'soapy:driver=uhd', parse: (args) => ({ link: 'library', args }) }],
  flags: [
    GAIN_FLAG,
    FILTER_FLAG,
    TUNE_FLAG,
    { key: 'antenna', syntax: '--antenna <name>', help: 'SoapySDR: the port to receive on' },
    { key: 'clockSource', syntax: '--clock-source <name>', help: 'SoapySDR: the reference, such as external' },
  ],
  connector: (config) => async (session) => (await import('./driver.js')).soapy(config, session),
});
