import { amplitudeRatio, radians, SPEED_OF_LIGHT_MPS, unambiguousRange } from '../core/physics.js';
import { fadingEcho, steadyEcho } from './echo.js';
import { sendingClock } from './envelope.js';
import { type Spoiler, spoilersOf } from './interferer.js';
import { addLongEchoes, pulseOfScene } from './long-pulse.js';
import { Random } from './random.js';
import { blankingGain, noiseOf } from './receiver.js';
import type { Scene } from './scene.js';
import { azimuthAt, dwellAzimuth, type Scatterer, scatterersOf } from './truth.js';

/** One dwell of a scene, hit by hit with gates adjacent. */
export interface RenderedDwell {
  readonly iq: Float32Array;
  /** The second channel, if there is one. */
  readonly vertical?: Float32Array;
  /** 1 for each sample that interference or blanking touched. */
  readonly spoiled: Uint8Array;
}

/** Adds to one pulse of each channel, at `gate`. */
type AddEcho = (rows: readonly Float32Array[], gate: number, pulse: number, seconds: number, gain: number) => void;

const USUAL_LDR_DB = -25;

/** V = (ρhv·H + √(1 − ρhv²)·an independent echo)·10^(−ZDR/20)·exp(jΦdp). The cross-polar echo is independent of both. */
function echoOf(scatterer: Scatterer, { radar }: Scene, random: Random): AddEcho {
  const { widthMps, zdrDb, phidpDeg, rhohv, ldrDb = USUAL_LDR_DB } = scatterer;
  const { channels, polarisation = 'simultaneous' } = radar;
  const create = () =>
    (widthMps > 0 ? fadingEcho : steadyEcho)(scatterer, SPEED_OF_LIGHT_MPS / radar.frequencyHz, random);
  const shared = create();
  if (channels !== 2 && polarisation !== 'alternating')
    return ([row], gate, _, seconds, gain) => shared.addTo(row, 2 * gate, seconds, gain);
  const own = create();
  const cross = channels === 2 && polarisation !== 'simultaneous' ? create() : undefined;
  const [cos, sin] = [Math.cos, Math.sin].map((part) => amplitudeRatio(-zdrDb) * part(radians(phidpDeg)));
  const values = new Float32Array(4);
  return ([first, second], gate, pulse, seconds, gain) => {
    shared.addTo(values.fill(0), 0, seconds, gain);
    own.addTo(values, 2, seconds, gain);
    cross?.addTo(second, 2 * gate, seconds, gain * amplitudeRatio(ldrDb));
    const i = rhohv * values[0] + Math.sqrt(1 - rhohv ** 2) * values[2];
    const q = rhohv * values[1] + Math.sqrt(1 - rhohv ** 2) * values[3];
    const isVertical = polarisation === 'alternating' && pulse % 2 === 1;
    if (!isVertical) {
      first[2 * gate] += values[0];
      first[2 * gate + 1] += values[1];
    }
    const vertical = isVertical ? first : polarisation === 'simultaneous' ? second : undefined;
    if (!vertical) return;
    vertical[2 * gate] += i * cos - q * sin;
    vertical[2 * gate + 1] += i * sin + q * cos;
  };
}

/** The gates in one trip of a hit. Only in batch mode do far echoes fold, onto the short pulses. */
function tripGatesOf({ radar }: Scene, hit: number): number {
  const { prtMode, prtSeconds, secondPrtSeconds = prtSeconds, longHits = 0, gateSpacingMetres, gates } = radar;
  return prtMode === 'batch' && hit >= longHits
    ? Math.round(unambiguousRange(Math.min(prtSeconds, secondPrtSeconds)) / gateSpacingMetres) || 1
    : gates;
}

const isHeardAt = ({ sectorsDeg }: Spoiler, azimuthDeg: number): boolean =>
  !sectorsDeg ||
  Number.isNaN(azimuthDeg) ||
  sectorsDeg.some(([from, to]) => (azimuthDeg - from + 360) % 360 <= (to - from + 360) % 360);

export function* renderScene(scene: Scene, longPulse = pulseOfScene(scene)): Generator<RenderedDwell> {
  const { gates, hits, channels = 1 } = scene.radar;
  const random = new Random(scene.seed);
  const noises = Array.from({ length: channels }, () => noiseOf(scene, random));
  const secondsAt = sendingClock(scene.radar);
  const spoilers = spoilersOf(scene);
  let echoes: (Scatterer & { readonly add: AddEcho })[] | undefined;

  for (let dwell = 0; dwell < scene.dwells; dwell++) {
    // A scanning beam sees other rain in each dwell.
    if (!echoes || scene.scan)
      echoes = scatterersOf(scene, dwellAzimuth(scene, dwell)).map((scatterer) => ({
        ...scatterer,
        add: echoOf(scatterer, scene, random),
      }));
    const planes = noises.map(() => new Float32Array(2 * hits * gates));
    const spoiled = new Uint8Array(hits * gates);
    for (let hit = 0, pulse = dwell * hits; hit < hits; hit++, pulse++) {
      const seconds = secondsAt(pulse);
      const rows = planes.map((iq) => iq.subarray(2 * hit * gates, 2 * (hit + 1) * gates));
      const [h, v] = rows;
      const marks = spoiled.subarray(hit * gates, (hit + 1) * gates);
      const [echoGain, receiverGain] = [blankingGain(scene, 'echo', hit), blankingGain(scene, 'all', hit)];
      for (const [channel, row] of rows.entries()) noises[channel](row);
      const echoed = longPulse ? rows.map((row) => new Float32Array(row.length)) : rows;
      const tripGates = tripGatesOf(scene, hit);
      for (const { add, envelope, gate } of echoes) {
        add(echoed, gate % tripGates, pulse, seconds, echoGain * (envelope?.[hit] ?? 1));
        if (echoGain < 1) marks[gate] = 1;
      }
      if (longPulse) for (const [channel, row] of rows.entries()) addLongEchoes(row, echoed[channel], longPulse);
      for (const spoiler of spoilers)
        if (isHeardAt(spoiler, azimuthAt(scene, pulse))) spoiler.spoil(h, v, marks, hit, seconds);
      if (receiverGain === 1) continue;
      for (const row of rows) row.set(row.map((value) => receiverGain * value));
      marks.fill(1);
    }
    yield { iq: planes[0], vertical: planes[1], spoiled };
  }
}
