// Rain over ground clutter, with noise of power 1. Each echo has a Gaussian spectrum, made of Rayleigh lines.
import { Random } from '../../src/simulate/random.js';
import { dwellOfIq, NYQUIST_MPS, times } from './signals.js';

export const ZDR_DB = 2;
export const PHIDP_DEG = 40;

/** The power and velocity of lines that span ±6 widths, so close together that the dwell cannot tell them apart. */
function linesOf({ velocityMps = 0, widthMps = 0 }, lengthMilliseconds) {
  if (widthMps === 0) return [[1, velocityMps]];
  const step = (2 * Math.PI) / ((Math.PI * widthMps * lengthMilliseconds) / NYQUIST_MPS + 7);
  const reach = Math.ceil(6 / step);
  return times(2 * reach + 1, (k) => step * (k - reach)).map((deviation) => [
    (step * Math.exp(-0.5 * deviation ** 2)) / Math.sqrt(2 * Math.PI),
    velocityMps + widthMps * deviation,
  ]);
}

/** One gate's echo, of unit mean power, as I and Q in turn. With no width it does not fade. */
function echoAt(random, milliseconds, echo) {
  const iq = new Float64Array(2 * milliseconds.length);
  for (const [power, velocityMps] of linesOf(echo, milliseconds.at(-1))) {
    const radians = (-Math.PI * velocityMps) / NYQUIST_MPS;
    const [size, start] = [Math.sqrt(echo.widthMps ? -power * Math.log(random.uniform()) : power), random.phase()];
    milliseconds.forEach((time, n) => {
      iq[2 * n] += size * Math.cos(start + radians * time);
      iq[2 * n + 1] += size * Math.sin(start + radians * time);
    });
  }
  return iq;
}

/**
 * `rain` and `clutter` are each { powerDb, velocityMps, widthMps }. A second channel has the same rain at `ZDR_DB` and
 * `PHIDP_DEG`, and clutter of its own. A `spoiled` share of the samples is wild, and has weight 0.
 */
export function groundDwell({
  hits = 64,
  gates = 200,
  ratio = 1,
  channels = 1,
  spoiled = 0,
  rain,
  clutter,
  radar = {},
}) {
  const random = new Random(hits + gates);
  const milliseconds = times(hits, (n) => (n >> 1) * (1 + ratio) + (n % 2));
  const planes = times(channels, () => new Float32Array(2 * hits * gates));
  const weights = Float32Array.from({ length: hits * gates }, () => Number(random.uniform() >= spoiled));
  for (let gate = 0; gate < gates; gate++) {
    const wet = rain && echoAt(random, milliseconds, rain);
    planes.forEach((iq, channel) => {
      const add = (echo, db, degrees) => {
        const [real, imaginary] = [Math.cos, Math.sin].map((part) => 10 ** (db / 20) * part((degrees * Math.PI) / 180));
        for (let n = 0; n < hits; n++) {
          iq[2 * (n * gates + gate)] += real * echo[2 * n] - imaginary * echo[2 * n + 1];
          iq[2 * (n * gates + gate) + 1] += imaginary * echo[2 * n] + real * echo[2 * n + 1];
        }
      };
      if (wet) add(wet, rain.powerDb - channel * ZDR_DB, channel * PHIDP_DEG);
      if (clutter) add(echoAt(random, milliseconds, clutter), clutter.powerDb, 0);
      for (let at = gate; at < hits * gates; at += gates) random.addNoise(iq, 2 * at, weights[at] ? 1 : 1e8);
    });
  }
  const longPrtSeconds = ratio === 1 ? undefined : ratio * 1e-3;
  const dwell = dwellOfIq(planes, hits, { noiseDb: [0, 0], longPrtSeconds, ...radar });
  return spoiled
    ? { ...dwell, weights, flags: Uint8Array.from(weights, (weight) => 1 - weight), isAssessed: true }
    : dwell;
}
