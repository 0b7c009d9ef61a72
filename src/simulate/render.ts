import { amplitudeRatio, powerRatio, radians, SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { fadingEcho, steadyEcho } from './echo.js';
import { spoilerOf } from './interferer.js';
import { Random } from './random.js';
import type { Interferer, Scene } from './scene.js';
import { azimuthAt, dwellAzimuth, type Scatterer, scatterersOf } from './truth.js';

/** One dwell of a scene, hit by hit with gates adjacent. */
export interface RenderedDwell {
  readonly iq: Float32Array;
  /** The second channel, if there is one. */
  readonly vertical?: Float32Array;
  /** 1 for each sample that interference touched. */
  readonly spoiled: Uint8Array;
}

/** Adds to one pulse of each channel. */
type AddEcho = (horizontal: Float32Array, vertical: Float32Array | undefined, seconds: number) => void;

/** V = (ρhv·H + √(1 − ρhv²)·an independent echo)·10^(−ZDR/20)·exp(jΦdp) */
function echoOf(scatterer: Scatterer, { radar }: Scene, random: Random): AddEcho {
  const { gate, widthMps, zdrDb, phidpDeg, rhohv } = scatterer;
  const create = () =>
    (widthMps > 0 ? fadingEcho : steadyEcho)(scatterer, SPEED_OF_LIGHT_MPS / radar.frequencyHz, random);
  const shared = create();
  if (radar.channels !== 2) return (horizontal, _, seconds) => shared.addTo(horizontal, 2 * gate, seconds);
  const own = create();
  const [cos, sin] = [Math.cos, Math.sin].map((part) => amplitudeRatio(-zdrDb) * part(radians(phidpDeg)));
  const values = new Float32Array(4);
  return (horizontal, vertical = horizontal, seconds) => {
    shared.addTo(values.fill(0), 0, seconds);
    own.addTo(values, 2, seconds);
    const i = rhohv * values[0] + Math.sqrt(1 - rhohv ** 2) * values[2];
    const q = rhohv * values[1] + Math.sqrt(1 - rhohv ** 2) * values[3];
    horizontal[2 * gate] += values[0];
    horizontal[2 * gate + 1] += values[1];
    vertical[2 * gate] += i * cos - q * sin;
    vertical[2 * gate + 1] += i * sin + q * cos;
  };
}

const isHeardAt = ({ sectorsDeg }: Interferer, azimuthDeg: number): boolean =>
  !sectorsDeg ||
  Number.isNaN(azimuthDeg) ||
  sectorsDeg.some(([from, to]) => (azimuthDeg - from + 360) % 360 <= (to - from + 360) % 360);

/** Each interferer draws from its own stream, so taking one away leaves every other sample exactly as it was. */
export function* renderScene(scene: Scene): Generator<RenderedDwell> {
  const { gates, hits, prtSeconds, secondPrtSeconds = prtSeconds, channels } = scene.radar;
  const random = new Random(scene.seed);
  const noisePower = powerRatio(scene.noiseDb);
  const spoilers = scene.interferers.map((interferer, k) => ({
    interferer,
    spoil: spoilerOf(interferer, scene.radar, new Random(scene.seed, k + 1)),
  }));
  let echoes: AddEcho[] | undefined;

  for (let dwell = 0; dwell < scene.dwells; dwell++) {
    // A scanning beam sees other rain in each dwell.
    if (!echoes || scene.scan)
      echoes = scatterersOf(scene, dwellAzimuth(scene, dwell)).map((scatterer) => echoOf(scatterer, scene, random));
    const iq = new Float32Array(2 * hits * gates);
    const vertical = channels === 2 ? new Float32Array(iq.length) : undefined;
    const spoiled = new Uint8Array(hits * gates);
    for (let hit = 0, pulse = dwell * hits; hit < hits; hit++, pulse++) {
      const seconds = pulse * prtSeconds + Math.floor(pulse / 2) * (secondPrtSeconds - prtSeconds);
      const [h, v] = [iq, vertical].map((channel) => channel?.subarray(2 * hit * gates, 2 * (hit + 1) * gates)) as [
        Float32Array,
        Float32Array?,
      ];
      for (const row of v ? [h, v] : [h])
        for (let gate = 0; gate < gates; gate++) random.addNoise(row, 2 * gate, noisePower);
      for (const addEcho of echoes) addEcho(h, v, seconds);
      for (const { interferer, spoil } of spoilers)
        if (isHeardAt(interferer, azimuthAt(scene, pulse))) spoil(h, v, spoiled.subarray(hit * gates), hit, seconds);
    }
    yield { iq, vertical, spoiled };
  }
}
