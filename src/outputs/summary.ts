import { counted, formatQuantity } from '../core/quantity.js';
import type { BurstReport } from '../interference/report/burst-report.js';
import type { Interferer } from '../interference/report/watch.js';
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

function describeNoise({ dwells, dwellsWithoutNoise, lastRay }: Tally): string {
  if (dwellsWithoutNoise === dwells) return 'unknown, since no gates look like noise; pass --noise to get SNR';
  if (dwellsWithoutNoise > 0) return `estimated, but unknown in ${counted(dwellsWithoutNoise, 'dwell')}`;
  const givenDb = lastRay?.radar.noiseDb?.[0];
  const levelDb = givenDb ?? lastRay?.noiseDb ?? Number.NaN;
  const gainDb = lastRay?.radar.noiseGainDb;
  const before = gainDb ? `; ${(levelDb - gainDb).toFixed(1)} dB in the stored samples, as --noise takes it` : '';
  return `${levelDb.toFixed(1)} dB, ${givenDb === undefined ? 'estimated in the last dwell' : 'given'}${before}`;
}

function describeBursts(bursts: BurstReport, gates: number): string {
  const { kind, powerDb, overEchoDb, samples, seconds, isLonger, duty, periodSeconds } = bursts;
  const length =
    counted(samples, gates > 1 ? 'gate' : 'hit') + (seconds > 0 ? ` (${formatQuantity(seconds, 's', 3)})` : '');
  const overEcho = Number.isNaN(overEchoDb)
    ? ''
    : `, ${Math.abs(overEchoDb).toFixed(0)} dB ${overEchoDb < 0 ? 'under' : 'over'} the echo`;
  const onShare = kind === 'packets' ? `, on ${percent(duty)} of the time` : '';
  const period = periodSeconds ? `period ${formatQuantity(periodSeconds, 's', 5)}` : 'no period found';
  return `${kind} of ${isLonger ? 'at least ' : ''}${length}${onShare}; ${Math.round(powerDb)} dB${overEcho}; ${period}`;
}

function describeInterferer(interferer: Interferer, gates: number, cancelTones = false): string {
  if (interferer.kind === 'continuous')
    return `continuous; it raised the noise by up to ${interferer.riseDb.toFixed(1)} dB in ${counted(interferer.dwells, 'dwell')}`;
  if (interferer.kind !== 'carrier') return describeBursts(interferer, gates);
  const { powerDb, offsetHz, cyclesPerGate, dwells, isCancelled } = interferer;
  const offset = Number.isNaN(offsetHz)
    ? `${cyclesPerGate.toFixed(4)} cycles a gate`
    : formatQuantity(Math.round(offsetHz), 'Hz', 4);
  const remedy = cancelTones ? 'since --cancel-tones could not take it all out' : 'and --cancel-tones takes it out';
  const fate = isCancelled ? 'cancelled' : `left in, ${remedy}`;
  return `carrier at ${offset} in ${counted(dwells, 'dwell')}; ${Math.round(powerDb)} dB; ${fate}`;
}

function interfererRows({ interferers }: Tally, { detector, cancelTones }: ResolvedSettings, gates: number): Row[] {
  const found = interferers.report().map((interferer) => describeInterferer(interferer, gates, cancelTones));
  if (found.length === 0 && detector !== 'none') found.push('none stands out');
  return found.map((text) => ['Interferer', text]);
}

function describeUntrusted({ untrustedGates, gates }: Tally, { censor }: ResolvedSettings): string | undefined {
  if (untrustedGates === 0) return undefined;
  const fate = censor?.includes('interference') ? 'they are censored' : '--censor interference blanks them';
  return `${percent(untrustedGates / gates)} of gates have bit 2 of quality set; ${fate}`;
}

const spanOf = (ends: number[]): string => [...new Set(ends)].join(' to ');

export function summaryRows(tally: Tally, settings: ResolvedSettings): Row[] {
  const { lastRay: ray, invalidSamples, unmeasuredGaps } = tally;
  if (!ray) return [['Dwells', '0']];
  const unmeasured = unmeasuredGaps > 0 ? ` (and an unknown number in ${counted(unmeasuredGaps, 'gap')})` : '';
  const nyquists = Object.values(tally.nyquistMps).map((mps) => Number(mps.toPrecision(4)));
  return [
    [
      'Dwells',
      `${tally.dwells} of ${spanOf(Object.values(tally.hits))} hits × ${counted(ray.rangeMetres.length, 'gate')}`,
    ],
    ['Nyquist velocity', `${spanOf(nyquists)} m/s`],
    ['Flagged', `${percent(tally.flaggedShare)} of samples, by detector ${settings.detector}`],
    ...interfererRows(tally, settings, ray.rangeMetres.length),
    ['Untrusted', describeUntrusted(tally, settings)],
    ['Noise', describeNoise(tally)],
    ['Clipped', counted(tally.clippedSamples, 'sample')],
    [
      'Invalid',
      invalidSamples > 0 ? `${counted(invalidSamples, 'sample')} NaN or infinite; those gates are missing` : undefined,
    ],
    ['Pulses', `${tally.pulses} read, ${tally.lostPulses} lost${unmeasured}, ${tally.leftOverPulses} left over`],
    ['Gaps', describeCounts(tally.gaps)],
  ];
}
