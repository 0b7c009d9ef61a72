import { amplitudeRatio } from '../core/physics.js';
import { cycleOf, pulseClock } from '../profile/timing.js';
import { spoilersOf } from './interferer.js';
import { pulseOfScene } from './long-pulse.js';
import { Random } from './random.js';
import { blankingGain } from './receiver.js';
import { renderScene } from './render.js';
import type { Scene } from './scene.js';

/** Clear of the streams that the interferers use. */
const RANDOM_STREAM = 100;

/** The scene's echoes stay in its gates, while noise and interference fill the whole time between pulses. */
function overWholePeriod(scene: Scene, stretch: number, samples: number): Scene {
  const { prtSeconds, secondPrtSeconds } = scene.radar;
  const inGates = <Part extends { gates?: [number, number] }>(part: Part): Part => ({
    ...part,
    gates: part.gates ?? [0, scene.radar.gates - 1],
  });
  return {
    ...scene,
    radar: {
      ...scene.radar,
      prtSeconds: stretch * prtSeconds,
      secondPrtSeconds: secondPrtSeconds && stretch * secondPrtSeconds,
      gates: samples,
    },
    rain: scene.rain.map(inGates),
    clutter: scene.clutter.map(inGates),
    carriers: [],
  };
}

/** A carrier keeps its own phase whatever the transmitter's is, so it joins the stream last, on the sample clock. */
function carriersOf(scene: Scene): (heard: Float32Array, hit: number, seconds: number) => void {
  const spoilers = spoilersOf({ ...scene, interferers: [], links: [] });
  return (heard, hit, seconds) => {
    if (spoilers.length === 0) return;
    const tones = new Float32Array(heard.length);
    for (const { spoil } of spoilers) spoil(tones, undefined, new Uint8Array(heard.length / 2), hit, seconds);
    const gain = blankingGain(scene, 'all', hit);
    for (let k = 0; k < heard.length; k++) heard[k] += gain * tones[k];
  };
}

/** What an untriggered receiver hears, from each pulse's first sample to the next's. */
export function* renderStream(scene: Scene, stream: NonNullable<Scene['stream']>): Generator<Float32Array> {
  const stretch = 1 + 1e-6 * stream.prtErrorPpm;
  const periods = cycleOf(scene.radar).map((seconds) => seconds * stretch * stream.sampleRateHz);
  const placeOf = pulseClock(periods);
  const rowSamples = Math.ceil(Math.max(...periods));
  const random = new Random(scene.seed, RANDOM_STREAM);
  const turn = (2 * Math.PI * (stream.frequencyOffsetHz + (stream.ifHz ?? 0))) / stream.sampleRateHz;
  const [turnCos, turnSin] = [Math.cos(turn), Math.sin(turn)];
  const dc = stream.dcOffsetDb === undefined ? 0 : amplitudeRatio(stream.dcOffsetDb) * Math.SQRT1_2;
  const addCarriers = carriersOf(scene);
  const longPulse = pulseOfScene(scene);
  const burst = longPulse ?? new Float32Array(2 * stream.burstSamples).map((_, k) => 1 - (k % 2));
  const burstAmplitude = amplitudeRatio(stream.burstDb);
  let pulse = 0;
  let toVanish = 0;

  for (const { iq } of renderScene(overWholePeriod(scene, stretch, rowSamples), longPulse)) {
    for (let row = 0; row < iq.length; row += 2 * rowSamples, pulse++) {
      const start = Math.ceil(placeOf(pulse));
      const heard = iq.subarray(row, row + 2 * (Math.ceil(placeOf(pulse + 1)) - start));
      if (!stream.missingBursts.includes(pulse)) {
        for (let k = 0; k < burst.length; k++) heard[k] += burstAmplitude * burst[k];
      }
      const phase = (stream.magnetron ? random.phase() : 0) + turn * start;
      let [cos, sin] = [Math.cos(phase), Math.sin(phase)];
      for (let k = 0; k < heard.length; k += 2) {
        const i = heard[k];
        heard[k] = i * cos - heard[k + 1] * sin + dc;
        heard[k + 1] = i * sin + heard[k + 1] * cos - dc;
        [cos, sin] = [cos * turnCos - sin * turnSin, cos * turnSin + sin * turnCos];
      }
      addCarriers(heard, pulse % scene.radar.hits, start / stream.sampleRateHz);
      for (const vanishing of stream.vanishings) if (vanishing.pulse === pulse) toVanish += vanishing.samples;
      const vanished = Math.min(toVanish, heard.length / 2);
      toVanish -= vanished;
      yield heard.subarray(2 * vanished);
    }
  }
}
