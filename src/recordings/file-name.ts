// What SDR programs put in the names of their recordings.
import { basename } from 'node:path';
import { formatQuantity } from '../core/quantity.js';
import type { Feed } from '../profile/feed.js';
import { overlay } from '../profile/resolve.js';
import type { Settings } from '../profile/settings.js';
import { withWarning } from './feed-items.js';

const NAMINGS: [program: string, pattern: RegExp, settingsOf: (...parts: string[]) => Settings][] = [
  [
    'gqrx',
    /^gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc\./i,
    (hertz, rate) => ({ frequencyHz: Number(hertz), sampleRateHz: Number(rate), format: 'cf32_le' }),
  ],
  [
    'SDR#',
    /^SDRSharp_\d{8}_\d{6}Z?_(\d+)(k?)Hz_IQ/i,
    (digits, kilo) => ({ frequencyHz: Number(digits) * (kilo ? 1e3 : 1) }),
  ],
  ['SDR++', /^baseband_(\d+)Hz_/i, (hertz) => ({ frequencyHz: Number(hertz) })],
];

const inWords = ({ frequencyHz, sampleRateHz, format }: Settings): string =>
  [
    frequencyHz && formatQuantity(frequencyHz, 'Hz', 10),
    sampleRateHz && formatQuantity(sampleRateHz, 'S/s', 10),
    format,
  ]
    .filter(Boolean)
    .join(', ');

/** The name fills in only what neither the file nor the user gives, and the user is told. */
export function withNamedSettings(feed: Feed, given: Settings = {}): Feed {
  const known = overlay(feed.stated, feed.fixed, given);
  for (const [program, pattern, settingsOf] of NAMINGS) {
    const parts = pattern.exec(basename(feed.name))?.slice(1);
    const named = Object.entries(parts ? settingsOf(...parts) : {});
    const used: Settings = Object.fromEntries(named.filter(([key, value]) => value && !(key in known)));
    if (Object.keys(used).length === 0) continue;
    const items = withWarning(
      `Taken from the name of ${feed.name}, as ${program} writes it: ${inWords(used)}.`,
      feed.items,
    );
    return { ...feed, stated: overlay(used, feed.stated), items };
  }
  return feed;
}
