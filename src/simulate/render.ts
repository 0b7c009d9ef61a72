import { powerRatio, SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { fadingEcho, steadyEcho } from './echo.js';
import { spoilerOf } from './interferer.js';
import { Random } from './random.js';
import type { Scene } from './scene.js';
import { scatterersOf } from './truth.js';

/** One dwell of a scene, hit by hit with gates adjacent. */
export interface RenderedDwell {
  readonly iq: Float32Array;
  /** 1 for each sample that interference touched. */
  readonly spoiled: Uint8Array;
}

/** Each interferer draws from its own stream, so taking one away leaves every other sample exactly as it was. */
export function* renderScene(scene: Scene): Generator<RenderedDwell> {
  const { gates, hits, prtSeconds, frequencyHz } = scene.radar;
  const wavelength = SPEED_OF_LIGHT_MPS / frequencyHz;
  const random = new Random(scene.seed);
  const noisePower = powerRatio(scene.noiseDb);
  const echoes = scatterersOf(scene).map((scatterer) => ({
    gate: scatterer.gate,
    echo: (scatterer.widthMps > 0 ? fadingEcho : steadyEcho)(scatterer, wavelength, random),
  }));
  const spoilers = scene.interferers.map((interferer, k) =>
    spoilerOf(interferer, scene.radar, new Random(scene.seed, k + 1)),
  );

  for (let dwell = 0; dwell < scene.dwells; dwell++) {
    const iq = new Float32Array(2 * hits * gates);
    const spoiled = new Uint8Array(hits * gates);
    for (let hit = 0; hit < hits; hit++) {
      const seconds = (dwell * hits + hit) * prtSeconds;
      const pulse = iq.subarray(2 * hit * gates, 2 * (hit + 1) * gates);
      for (let gate = 0; gate < gates; gate++) random.addNoise(pulse, 2 * gate, noisePower);
      for (const { gate, echo } of echoes) echo.addTo(pulse, 2 * gate, seconds);
      for (const spoil of spoilers) spoil(pulse, spoiled.subarray(hit * gates), hit, seconds);
    }
    yield { iq, spoiled };
  }
}
