import { from, lastValueFrom, toArray } from 'rxjs';
import { estimateMoments, frameDwells, openSource } from '../../src/index.js';
import { toDwells } from '../../src/pipeline/chain.js';
import { Tally } from '../../src/pipeline/tally.js';
import { DEFAULT_SETTINGS } from '../../src/profile/settings.js';
import { loadScene } from '../../src/simulate/presets.js';
import { renderScene } from '../../src/simulate/render.js';

export const RADAR = { frequencyHz: 5.3e9, prtSeconds: 1e-3 };
export const NYQUIST_MPS = 299_792_458 / 5.3e9 / 4e-3;

export const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));
export const polar = (amplitude, phase) => [amplitude * Math.cos(phase), amplitude * Math.sin(phase)];
export const mean = (values) => [...values].reduce((sum, value) => sum + value, 0) / values.length;
export const rms = (values) => Math.sqrt(mean([...values].map((value) => value ** 2)));
export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
export const aliased = (error, nyquist = NYQUIST_MPS) => error - 2 * nyquist * Math.round(error / (2 * nyquist));

/** The echo of a target that recedes at `velocityMps`: its phase falls by 4π·v·T/λ a pulse. */
export const tone = (velocityMps, hits, amplitude = 1) =>
  times(hits, (n) => polar(amplitude, (-Math.PI * velocityMps * n) / NYQUIST_MPS));

export function dwellOfIq(iq, hits, radar = {}) {
  const channels = Array.isArray(iq) ? iq : [iq];
  const gates = channels[0].length / 2 / hits;
  return {
    index: 0,
    firstPulse: 0,
    radar: { ...RADAR, hits, rangeMetres: new Float64Array(gates), swapIq: false, ...radar },
    hits,
    gates,
    channels,
    stamps: { timeSeconds: new Float64Array(hits).map((_, n) => n * RADAR.prtSeconds) },
    gapsBefore: [],
  };
}

/** Each gate is a list of [I, Q]. */
export const interleave = (gates, Type = Float32Array) =>
  Type.from(gates[0].flatMap((_, hit) => gates.flatMap((gate) => gate[hit])));
export const dwellOf = (gates, radar?) => dwellOfIq(interleave(gates), gates[0].length, radar);

export function seriesOf({ channels: [iq], hits, gates }, gate = 0) {
  return times(hits, (hit) => [iq[2 * (hit * gates + gate)], iq[2 * (hit * gates + gate) + 1]]);
}

/** The dwells of a scene, as floats, each with the mask of its spoiled samples. */
export function sceneDwells(input, radar?) {
  const scene = loadScene({ version: 1, ...input });
  return [...renderScene(scene)].map(({ iq, spoiled }) => ({ ...dwellOfIq(iq, scene.radar.hits, radar), spoiled }));
}

export const collect = (stream) => lastValueFrom(stream.pipe(toArray()));

/** Runs source items through the production chain. */
export async function framed(settings, items) {
  const tally = new Tally();
  const warnings = [];
  const first = { kind: 'settings', settings: { ...DEFAULT_SETTINGS, ...RADAR, format: 'cf32_le', ...settings } };
  const dwells = await collect(
    from([first, ...items]).pipe(toDwells('test', tally, (message) => warnings.push(message))),
  );
  return { dwells, tally, warnings };
}

export async function raysOf(input, options?) {
  return collect((await openSource(input, options)).pulses$.pipe(frameDwells(), estimateMoments()));
}

/** Everything that a source delivers, with the samples as one list of floats. */
export async function contentsOf(input, options?) {
  const items = await collect((await openSource(input, options)).pulses$);
  const pulses = items.filter(({ kind }) => kind === 'pulses');
  const scaled = (iq) =>
    [...iq].map((value) => (iq instanceof Float32Array ? value : value / 2 ** (8 * iq.BYTES_PER_ELEMENT - 1)));
  return {
    pulses,
    values: pulses.flatMap(({ channels }) => scaled(channels[0])),
    seconds: pulses.flatMap(({ stamps }) => [...stamps.timeSeconds]),
    gaps: items.filter(({ kind }) => kind === 'gap'),
    warnings: items.filter(({ kind }) => kind === 'warning').map(({ message }) => message),
  };
}
