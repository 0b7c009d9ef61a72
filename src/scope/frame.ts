import { greatest, max, min, range, sum } from 'd3-array';
import FFT from 'fft.js';
import { fullScale, type Iq } from '../core/iq.js';
import { decibels, meanPrt, staggerOf } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Dwell, Ray } from '../core/signal.js';
import { processingFor } from '../pipeline/chain.js';
import type { Processor } from '../pipeline/processor.js';
import { rangeUnit } from '../plots/axes.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { Frame, Values } from './messages.js';

const MOST_GATES = 512;
const MOST_ROWS = 128;
const FEWEST_SPECTRUM_POINTS = 128;

const brief = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(5)) : null);

function seriesOf(iq: Iq, { hits, gates }: Dwell, gate: number, part: 0 | 1): number[] {
  return range(hits).map((hit) => iq[2 * (hit * gates + gate) + part] / fullScale(iq));
}

/** Each hit's time in units of the Nyquist interval's own: 0, 1, 2, … or for a 2/3 stagger, 0, 2, 5, 7, … */
function slotsOf({ hits, radar: { prtSeconds, longPrtSeconds = prtSeconds } }: Dwell): number[] {
  const short = staggerOf(prtSeconds, longPrtSeconds);
  return range(hits).map((hit) => (short ? short * hit + Math.floor(hit / 2) : hit));
}

/**
 * A Hann-windowed periodogram, from the most negative velocity to the most positive. A steady tone peaks at its power.
 * The empty slots of a stagger give it weaker copies across the interval.
 */
function spectrumOf(
  i: readonly number[],
  q: readonly number[],
  slots: readonly number[],
  points: number,
  swapIq: boolean,
): Values {
  const [input, output] = [new Float64Array(2 * points), new Float64Array(2 * points)];
  for (const [n, slot] of slots.entries()) {
    const weight = (2 * Math.sin((Math.PI * (n + 0.5)) / i.length) ** 2) / i.length;
    input[2 * slot] = weight * i[n];
    input[2 * slot + 1] = weight * q[n];
  }
  new FFT(points).transform(output, input);
  return range(-points / 2, points / 2).map((step) => {
    const bin = ((swapIq ? step : -step) + points) % points;
    return brief(decibels(output[2 * bin] ** 2 + output[2 * bin + 1] ** 2));
  });
}

/** Each cell shows its strongest sample, and is marked if any of its samples is flagged. */
function pictureOf(
  { hits, gates, channels: [iq] }: Dwell,
  flags: Uint8Array,
  gatesPerCell: number,
  lowDb: number,
): Frame['picture'] {
  const [hitsPerRow, columns] = [Math.ceil(hits / MOST_ROWS), Math.ceil(gates / gatesPerCell)];
  const rows = Math.ceil(hits / hitsPerRow);
  const peaks = new Float32Array(rows * columns);
  const cells = Buffer.alloc(rows * columns);
  for (let hit = 0, at = 0; hit < hits; hit++) {
    for (let gate = 0; gate < gates; gate++, at++) {
      const cell = Math.floor(hit / hitsPerRow) * columns + Math.floor(gate / gatesPerCell);
      peaks[cell] = Math.max(peaks[cell], iq[2 * at] ** 2 + iq[2 * at + 1] ** 2);
      cells[cell] |= flags[at] << 7;
    }
  }
  const floorDb = lowDb + decibels(fullScale(iq) ** 2);
  for (const [cell, peak] of peaks.entries()) cells[cell] |= Math.max(0, Math.min(127, 2 * (decibels(peak) - floorDb)));
  return { rows, lowDb, cells: cells.toString('base64') };
}

function markedSharesOf({ quality }: Ray): Frame['markedShares'] {
  const shareWith = (bit: number): number => quality.filter((bits) => bits & bit).length / quality.length;
  return Object.fromEntries(Object.values(QUALITY).map((bit) => [bit, shareWith(bit)]));
}

/** Processes a dwell for the page. With no gate chosen, it takes the one with the strongest coherent echo. */
export function frameOf(
  processor: Processor,
  dwell: Dwell,
  settings: ResolvedSettings,
  chosenGate: number | undefined,
): Frame {
  const { radar, hits, gates: gateCount } = dwell;
  const before = processor.measure(dwell, settings);
  const { ray, cleaned = { ...dwell, flags: new Uint8Array() } } = processingFor(settings, processor, true).process(
    dwell,
  );
  const strongest = (gates: number[]): number =>
    greatest(gates, (gate) => ray.powerDb[gate] + decibels(ray.sqi[gate])) ?? gates[0];
  const gatesPerCell = Math.ceil(gateCount / MOST_GATES);
  const groups = range(0, gateCount, gatesPerCell).map((first) =>
    range(first, Math.min(gateCount, first + gatesPerCell)),
  );
  const gates = groups.map(strongest);
  const bitsOf = ({ quality }: Ray): number[] =>
    groups.map((group) => group.reduce((bits, gate) => bits | quality[gate], 0));
  const pick = (values: Float32Array): Values => gates.map((gate) => brief(values[gate]));

  const isRanged =
    gateCount > 1 && radar.rangeMetres.every((metres, gate) => gate === 0 || metres > radar.rangeMetres[gate - 1]);
  const unit = rangeUnit(max(radar.rangeMetres) ?? 0);
  const placeOf = (gate: number): number => (isRanged ? radar.rangeMetres[gate] / unit.metres : gate);

  const gate = Math.min(gateCount - 1, chosenGate ?? strongest(gates));
  const [rawI, rawQ, cleanI, cleanQ] = [dwell, cleaned].flatMap(({ channels: [iq] }) => [
    seriesOf(iq, dwell, gate, 0),
    seriesOf(iq, dwell, gate, 1),
  ]);
  const slots = slotsOf(dwell);
  const points = Math.max(FEWEST_SPECTRUM_POINTS, 2 ** Math.ceil(Math.log2(slots[hits - 1] + 1)));
  return {
    kind: 'frame',
    timeSeconds: ray.timeSeconds,
    dwellSeconds: hits * meanPrt(radar),
    azimuthDeg: isRanged ? brief(ray.azimuthDeg) : null,
    hits,
    nyquistMps: ray.nyquistMps,
    flaggedShare: sum(ray.flaggedHits) / (hits * gateCount),
    markedShares: markedSharesOf(ray),
    gates,
    ranges: gates.map(placeOf),
    rangeTitle: isRanged ? unit.title : 'Gate',
    powerDb: { before: pick(before.powerDb), after: pick(ray.powerDb) },
    velocityMps: { before: pick(before.velocityMps), after: pick(ray.velocityMps) },
    quality: { before: bitsOf(before), after: bitsOf(ray) },
    picture: pictureOf(dwell, cleaned.flags, gatesPerCell, 10 * Math.floor((min(ray.powerDb) ?? -100) / 10)),
    chosen: {
      gate,
      range: placeOf(gate),
      quality: ray.quality[gate],
      i: { before: rawI.map(brief), after: cleanI.map(brief) },
      q: { before: rawQ.map(brief), after: cleanQ.map(brief) },
      velocitiesMps: range(-points / 2, points / 2).map((step) => (2 * step * ray.nyquistMps) / points),
      spectrumDb: {
        before: spectrumOf(rawI, rawQ, slots, points, radar.swapIq),
        after: spectrumOf(cleanI, cleanQ, slots, points, radar.swapIq),
      },
    },
  };
}
