import { greatest, max, median, min, range, sum } from 'd3-array';
import { fullScale } from '../core/iq.js';
import { decibels, meanPrt, unambiguousVelocity } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Dwell, Ray } from '../core/signal.js';
import { DopplerSpectra, rangeDopplerOf } from '../moments/spectrum.js';
import { processingFor } from '../pipeline/chain.js';
import type { Processor } from '../pipeline/processor.js';
import { rangeUnit } from '../plots/axes.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { BeforeAndAfter, Frame, Values } from './messages.js';

const MOST_GATES = 512;
const MOST_ROWS = 128;
const FEWEST_SPECTRUM_POINTS = 128;
const FEWEST_MAP_ROWS = 32;

const brief = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(5)) : null);

function seriesOf({ hits, gates, channels: [iq] }: Dwell, gate: number, part: 0 | 1): number[] {
  return range(hits).map((hit) => iq[2 * (hit * gates + gate) + part] / fullScale(iq));
}

/** Both maps on one scale, which starts just under the cleaned one's noise. */
function rangeDopplerMaps(before: Dwell, after: Dwell, gatesPerCell: number): Frame['rangeDoppler'] {
  const maps = [before, after].map((dwell) => rangeDopplerOf(dwell, gatesPerCell, FEWEST_MAP_ROWS));
  const probes = maps[1].powers.filter((power, cell) => power > 0 && cell % 17 === 0);
  const lowDb = 5 * Math.floor(decibels(median(probes) ?? 1e-10) / 5) - 5;
  const [rawCells, cleanCells] = maps.map(({ powers }) =>
    Buffer.from(new Uint8ClampedArray(powers.map((power) => 2 * (decibels(power) - lowDb))).buffer).toString('base64'),
  );
  return { rows: maps[0].rows, nyquistMps: maps[0].nyquistMps, lowDb, before: rawCells, after: cleanCells };
}

/** Each cell shows its strongest sample, and is marked if any of its samples is flagged. */
function pictureOf(
  { hits, gates: stride, channels: [iq] }: Dwell,
  flags: Uint8Array,
  gates: number,
  gatesPerCell: number,
  lowDb: number,
): Frame['picture'] {
  const [hitsPerRow, columns] = [Math.ceil(hits / MOST_ROWS), Math.ceil(gates / gatesPerCell)];
  const rows = Math.ceil(hits / hitsPerRow);
  const peaks = new Float32Array(rows * columns);
  const cells = Buffer.alloc(rows * columns);
  for (let hit = 0; hit < hits; hit++) {
    for (let gate = 0, at = hit * stride; gate < gates; gate++, at++) {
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
  const before = processor.measure(dwell, settings);
  const { ray, cleaned = { ...dwell, flags: new Uint8Array() } } = processingFor(settings, processor, true).process(
    dwell,
  );
  const [raw, clean] = [dwell, cleaned].map((samples) => processor.compressed(samples));
  const { radar, hits, gates: gateCount } = raw;
  const strongest = (gates: number[]): number =>
    greatest(gates, (gate) => ray.powerDb[gate] + decibels(ray.sqi[gate])) ?? gates[0] ?? 0;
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

  const gate = Math.min(
    gateCount - 1,
    chosenGate ?? strongest(gates.filter((shown) => !(ray.quality[shown] & QUALITY.blind))),
  );
  const seriesPair = (part: 0 | 1): BeforeAndAfter => ({
    before: seriesOf(raw, gate, part).map(brief),
    after: seriesOf(clean, gate, part).map(brief),
  });
  const [rawSpectrum, cleanSpectrum] = [raw, clean].map((samples) =>
    Array.from(new DopplerSpectra(samples, FEWEST_SPECTRUM_POINTS).of(gate), (power) => brief(decibels(power))),
  );
  const points = rawSpectrum.length;
  // The picture is of the samples as the detector saw them, whose noise compression has yet to lower.
  const weakestDb = (min(ray.powerDb) ?? -100) - (radar.noiseGainDb ?? 0) + (dwell.radar.noiseGainDb ?? 0);
  return {
    kind: 'frame',
    timeSeconds: ray.timeSeconds,
    dwellSeconds: dwell.hits * meanPrt(dwell.radar),
    azimuthDeg: isRanged ? brief(ray.azimuthDeg) : null,
    hits,
    nyquistMps: ray.nyquistMps,
    flaggedShare: sum(ray.flaggedHits) / (ray.hits * ray.flaggedHits.length),
    markedShares: markedSharesOf(ray),
    gates,
    ranges: gates.map(placeOf),
    rangeTitle: isRanged ? unit.title : 'Gate',
    powerDb: { before: pick(before.powerDb), after: pick(ray.powerDb) },
    velocityMps: { before: pick(before.velocityMps), after: pick(ray.velocityMps) },
    quality: { before: bitsOf(before), after: bitsOf(ray) },
    picture: pictureOf(dwell, cleaned.flags, gateCount, gatesPerCell, 10 * Math.floor(weakestDb / 10)),
    rangeDoppler: rangeDopplerMaps(raw, clean, gatesPerCell),
    chosen: {
      gate,
      range: placeOf(gate),
      quality: ray.quality[gate],
      i: seriesPair(0),
      q: seriesPair(1),
      velocitiesMps: range(-points / 2, points / 2).map((step) => (2 * step * unambiguousVelocity(radar)) / points),
      spectrumDb: { before: rawSpectrum, after: cleanSpectrum },
    },
  };
}
