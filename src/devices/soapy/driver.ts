import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { withoutUndefined } from '../../profile/resolve.js';
import type { Driver } from '../driver.js';
import { tuningOf } from '../sdr.js';
import type { SoapyConfig } from './config.js';
import { SoapyThread } from './thread.js';

/** Modules that look only on USB. With no driver named, others would search the network. */
const LOCAL_QUERIES = [
  'rtlsdr',
  'hackrf',
  'bladerf',
  'airspy',
  'airspyhf',
  'lime',
  'sdrplay',
  'miri',
  'uhd,type=b200',
].map((driver) => `driver=${driver}`);
const NOTABLE_GAIN_ERROR_DB = 1;

export const soapy: Driver<SoapyConfig> = async (config, session) => {
  const { address, settings } = session;
  const { receiveChannels = [0, 1].slice(0, settings.channels ?? 1) } = config;
  const request = { ...config, ...tuningOf(session, config.tuneHz), name: address.text, receiveChannels };
  const thread = new SoapyThread(
    { kind: 'receive', args: 'args' in address ? address.args : '', request },
    (item) => session.emit(item),
    (reason) => session.lose('disconnect', reason),
  );
  session.onClose(() => thread.stop());
  const reply = await thread.reply;
  if (reply.kind !== 'ready') throw new InputError(`${address.text} could not be set up.`);
  const { applied, description, format } = reply;
  session.record(applied);
  const gains = [
    ['overall', config.gainDb, applied.gainDb] as const,
    ...Object.entries(config.gainsDb ?? {}).map(([stage, db]) => [stage, db, applied.gainsDb?.[stage]] as const),
  ];
  for (const [stage, asked, taken] of gains)
    if (Math.abs(Number(taken) - Number(asked)) > NOTABLE_GAIN_ERROR_DB)
      session.emit(warning(`${address.text} took ${taken} dB for its ${stage} gain, and not ${asked}.`));
  return {
    description,
    fixed: { format, channels: receiveChannels.length },
    stated: { sync: 'burst' },
    actual: { sampleRateHz: applied.sampleRateHz },
    start: async () => thread.start(),
  };
};

/** Receivers on USB, or with `args`, whatever the modules find for those. */
export async function listSoapyDevices(args?: string): Promise<{ address: string; description: string }[]> {
  const reply = await new SoapyThread({ kind: 'list', queries: args === undefined ? LOCAL_QUERIES : [args] }).reply;
  return (reply.kind === 'found' ? reply.devices : []).map(({ label, driver, serial, ...others }) => {
    const naming = Object.entries(withoutUndefined(serial ? { driver, serial } : { driver, ...others }));
    return { address: `soapy:${naming.map((pair) => pair.join('=')).join()}`, description: label ?? driver };
  });
}
