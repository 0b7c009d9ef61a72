// From an RVP info block to our settings.
import { range } from 'd3-array';
import { SPEED_OF_LIGHT_MPS } from '../../core/physics.js';
import type { Settings } from '../../profile/settings.js';
import type { Wiring } from '../weather/wiring.js';
import type { Keys } from './splitter.js';

const MOST_MASK_WORDS = 512;
/** By `iPolarization`. */
const SENT = ['h', 'v', 'alternating', 'both'] as const;

export function wiringOf(info: Keys): Wiring {
  const sent = SENT[info.number('iPolarization')] ?? 'both';
  return { sent, receivers: sent === 'alternating' ? 'unknown' : 'fixed' };
}

/** Sample 0 is the burst, and sample k is the mask's selected bin k − 1. Bins past the mask's end keep its last spacing. */
function rangesOf(info: Keys, burstSamples: number, gates: number): Settings {
  const resolution = info.number('fRangeMaskRes');
  const words = info.numbers('iRangeMask').slice(0, MOST_MASK_WORDS);
  const masked = words.flatMap((word, place) =>
    range(16).flatMap((bit) => ((word >> bit) & 1 ? [16 * place + bit] : [])),
  );
  const bins = masked.length >= 2 ? masked : [0, 1];
  const [before, last] = bins.slice(-2);
  const first = Math.max(0, burstSamples - 1);
  const metres = range(first, first + Math.max(2, gates)).map(
    (k) => resolution * (bins[k] ?? last + (k - bins.length + 1) * (last - before)),
  );
  const spacing = metres[1] - metres[0];
  const isEven = metres.every((place, gate) => Math.abs(place - metres[0] - gate * spacing) < 1e-6 * spacing);
  return isEven ? { firstGateMetres: metres[0], gateSpacingMetres: spacing } : { gateRangesMetres: metres };
}

export function statedSettings(info: Keys, burstSamples: number, gates: number): Settings {
  const first = Number(wiringOf(info).sent === 'v');
  const noises = info.numbers('fNoiseDBm');
  const noiseDb = noises[first] || noises[0] || Number.NaN;
  const dbz0Db = (first && info.number('fDBzCalibCx')) || info.number('fDBzCalib') || Number.NaN;
  const dbzOffsetDb = dbz0Db - (info.numbers('fNoiseCalib')[first] || noiseDb);
  return {
    frequencyHz: (100 * SPEED_OF_LIGHT_MPS) / info.number('fWavelengthCM'),
    hits: info.number('iSampleSize'),
    pulseWidthSeconds: 1e-6 * info.number('fPWidthUSec'),
    radarName: info.text('sSiteName'),
    noiseDb,
    noiseVDb: noises[1 - first] || undefined,
    ...(Number.isNaN(dbzOffsetDb) ? { dbz0Db } : { dbzOffsetDb }),
    zdrCorrectionDb: info.number('fGdrOffset'),
    ...rangesOf(info, burstSamples, gates),
  };
}
