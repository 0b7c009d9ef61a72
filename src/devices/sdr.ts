import { missingSetting } from '../profile/resolve.js';
import type { Session } from './driver.js';

/** What every SDR needs to be told. It is tuned `ifHz` under the carrier, or behind a frequency converter to `tuneHz`. */
export function tuningOf(
  { address, settings }: Session,
  tuneHz: number | undefined,
): { frequencyHz: number; sampleRateHz: number } {
  const { frequencyHz, sampleRateHz, ifHz = 0, swapIq } = settings;
  if (frequencyHz === undefined) throw missingSetting(address.text, 'frequencyHz', 'the frequency to tune to');
  if (sampleRateHz === undefined) throw missingSetting(address.text, 'sampleRateHz', 'the sample rate');
  return { frequencyHz: tuneHz ?? frequencyHz - (swapIq ? -ifHz : ifHz), sampleRateHz };
}

export const usbQueryOf = ({ address }: Pick<Session, 'address'>, ids: readonly string[]) => ({
  name: address.text,
  ids: address.link === 'usb' && address.id ? [address.id] : ids,
  serial: 'serial' in address ? address.serial : undefined,
  interfaceNumber: 0,
});
