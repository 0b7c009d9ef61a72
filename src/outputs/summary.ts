import { counted, formatQuantity } from '../core/quantity.js';
import type { Neighbour } from '../interference/neighbour.js';
import type { Tally } from '../pipeline/tally.js';
import type { ResolvedSettings } from '../profile/settings.js';

export type Row = readonly [label: string, value: string | undefined];

/** Labels and values in two columns. A row with no value is left out. */
export function formatRows(rows: readonly Row[]): string {
  const shown = rows.filter(([, value]) => value !== undefined);
  const width = Math.max(...shown.map(([label]) => label.length));
  return shown.map(([label, value]) => `${label.padEnd(width)}  ${value}\n`).join('');
}

export const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

export const describeCounts = (counts: Partial<Record<string, number>>): string | undefined =>
  Object.entries(counts)
    .map(([cause, count]) => `${count} ${cause}`)
    .join(', ') || undefined;

function describeNoise({ dwells, dwellsWithoutNoise, lastRay }: Tally, settings: ResolvedSettings): string {
  if (dwellsWithoutNoise === dwells) return 'unknown, since no gates look like noise; pass --noise to get SNR';
  if (dwellsWithoutNoise > 0) return `estimated, but unknown in ${counted(dwellsWithoutNoise, 'dwell')}`;
  return `${lastRay?.noiseDb.toFixed(1)} dB, ${settings.noiseDb === undefined ? 'estimated in the last dwell' : 'given'}`;
}

function describeNeighbour(neighbour: Neighbour | undefined): string {
  if (!neighbour) return 'none stands out';
  const { powerDb, overEchoDb, pulseGates, pulseSeconds, isLonger, prtSeconds } = neighbour;
  const length = counted(pulseGates, 'gate') + (pulseSeconds > 0 ? ` (${formatQuantity(pulseSeconds, 's', 3)})` : '');
  const prt = prtSeconds ? `PRT ${formatQuantity(prtSeconds, 's', 5)}` : 'PRT unknown';
  return `${powerDb.toFixed(0)} dB, ${overEchoDb.toFixed(0)} dB over the echo; pulses of ${isLonger ? 'at least ' : ''}${length}; ${prt}`;
}

export function summaryRows(tally: Tally, settings: ResolvedSettings): Row[] {
  const { lastRay: ray, invalidSamples, unmeasuredGaps } = tally;
  if (!ray) return [['Dwells', '0']];
  const unmeasured = unmeasuredGaps > 0 ? ` (and an unknown number in ${counted(unmeasuredGaps, 'gap')})` : '';
  return [
    ['Dwells', `${tally.dwells} of ${ray.hits} hits × ${counted(ray.rangeMetres.length, 'gate')}`],
    ['Nyquist velocity', `${Number(ray.nyquistMps.toPrecision(4))} m/s`],
    ['Flagged', `${percent(tally.flaggedShare)} of samples, by detector ${settings.detector}`],
    ['Interferer', settings.detector === 'none' ? undefined : describeNeighbour(tally.neighbour.describe())],
    ['Noise', describeNoise(tally, settings)],
    ['Clipped', counted(tally.clippedSamples, 'sample')],
    [
      'Invalid',
      invalidSamples > 0 ? `${counted(invalidSamples, 'sample')} NaN or infinite; those gates are missing` : undefined,
    ],
    ['Pulses', `${tally.pulses} read, ${tally.lostPulses} lost${unmeasured}, ${tally.leftOverPulses} left over`],
    ['Gaps', describeCounts(tally.gaps)],
  ];
}
