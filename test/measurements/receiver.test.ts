// Each signal is made here, with faults of a known size, and shares no code with the simulator's.
import { mean } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { curveOf } from '../../src/measurements/curve.js';
import { Random } from '../../src/simulate/random.js';
import { openBytes } from '../../src/sources/open.js';
import { survey } from '../../src/sources/survey.js';
import { pulsepair } from '../support/command.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { polar, rms, times } from '../support/signals.js';

const file = scratchFolder();
const RATE = 1e6;
const random = new Random(14);
const normal = () => Math.sqrt(-2 * Math.log(random.uniform())) * Math.cos(random.phase());
const amplitudeOf = (db) => 10 ** (db / 20);
const toneAt = (db, hertz) => (n) => polar(amplitudeOf(db), (2 * Math.PI * hertz * n) / RATE);

function signalOf(samples, parts, { noiseDb = -70, gainDb = 0, phaseDeg = 0 } = {}) {
  const iq = new Float32Array(2 * samples);
  const [gain, phase, deviation] = [amplitudeOf(gainDb), (phaseDeg * Math.PI) / 180, amplitudeOf(noiseDb) / Math.SQRT2];
  for (let n = 0; n < samples; n++) {
    let [i, q] = [deviation * normal(), deviation * normal()];
    for (const [partI, partQ] of parts.map((part) => part(n))) [i, q] = [i + partI, q + partQ];
    iq.set([i, gain * (q * Math.cos(phase) + i * Math.sin(phase))], 2 * n);
  }
  return iq;
}

const figuresOf = async (input, settings?) =>
  (
    await survey(
      await openBytes(input, { settings: { sampleRateHz: RATE, ...settings } }),
      () => {},
      () => {},
    )
  ).figures;
const expectNear = (found, expected, tolerance) =>
  expect(Math.abs(found - expected), `${found} against ${expected}`).toBeLessThan(tolerance);
const expectTenth = (found, expected) => expectNear(found / expected, 1, 0.1);

test('no signal gives the noise, the DC offset and the strongest spur', async () => {
  const parts = [toneAt(-45, 0), toneAt(-62, 123_456), toneAt(-70, -300e3)];
  const { noiseDb, dcOffsetDb, spurDb, spurHz, toneDb } = await figuresOf(signalOf(2 ** 16, parts, { noiseDb: -50 }));
  expectNear(noiseDb, -50, 0.5);
  expectNear(dcOffsetDb, -45, 0.5);
  expectNear(spurDb, -62, 0.5);
  expectNear(spurHz, 123_456, 50);
  expect([toneDb, (await figuresOf(signalOf(2 ** 16, []))).spurDb]).toEqual([undefined, undefined]);
});

test('a tone five bins from the DC offset, with a spur as close, hides neither of them nor the noise', async () => {
  const bin = RATE / 2 ** 13;
  const figures = await figuresOf(signalOf(2 ** 16, [toneAt(-10, 5.3 * bin), toneAt(-40, 0), toneAt(-45, 10.4 * bin)]));
  expectNear(figures.dcOffsetDb, -40, 0.5);
  expectNear(figures.spurDb, -45, 0.5);
  expectNear(figures.noiseDb, -70, 0.5);
});

test.each([
  [9, 1],
  [9, 16],
  [3, 256],
])('%i bits in use are counted, in steps of %i', async (bits, step) => {
  const codes = new Int16Array(2 ** 15).map(() => step * (Math.floor(2 ** bits * random.uniform()) - 2 ** (bits - 1)));
  expectNear((await figuresOf(codes)).bitsInUse, bits, 0.01);
});

/** (1 + 2g·cos φ + g²)/(1 − 2g·cos φ + g²) */
function rejectionOf(gainDb, phaseDeg) {
  const [gain, cos] = [amplitudeOf(gainDb), Math.cos((phaseDeg * Math.PI) / 180)];
  return 10 * Math.log10((1 + 2 * gain * cos + gain ** 2) / (1 - 2 * gain * cos + gain ** 2));
}

test.each([
  [0.4, 2.5, 71_234],
  [-1, -0.3, -210e3],
  [0.02, 0.1, 5e3],
])('a tone gives an imbalance of %s dB and %s°, and its offset of %i Hz', async (gainDb, phaseDeg, hertz) => {
  const figures = await figuresOf(
    signalOf(2 ** 16, [toneAt(-12, hertz), toneAt(-40, 0)], { noiseDb: -50, gainDb, phaseDeg }),
  );
  expectNear(figures.imageRejectionDb, rejectionOf(gainDb, phaseDeg), 0.5);
  expectTenth(figures.gainImbalanceDb, gainDb);
  expectTenth(figures.phaseImbalanceDeg, phaseDeg);
  expectNear(figures.frequencyOffsetHz, hertz, 1);
  expect(figures.burstPhaseRmsDeg).toBeUndefined();
});

test("a 30 dB image, corrected from a profile of inspect's figures, is under −55 dB", async () => {
  const iq = signalOf(2 ** 16, [toneAt(-10, RATE / 16)], { noiseDb: -60, gainDb: 0.39, phaseDeg: 2.55 });
  const path = file('tone.cs16', Buffer.from(Int16Array.from(iq, (value) => Math.round(2 ** 15 * value)).buffer));
  const { imageRejectionDb, gainImbalanceDb, phaseImbalanceDeg } = JSON.parse(
    (await pulsepair('inspect', path, '--json')).stdout,
  );
  expectNear(imageRejectionDb, 30, 0.1);
  const profile = {
    version: 1,
    settings: {
      gainImbalanceDb,
      phaseImbalanceDeg,
      frequencyHz: 1e9,
      sampleRateHz: RATE,
      gates: 1,
      hits: 4096,
      detector: 'none',
    },
  };
  // An image with a share p of the power lowers the SQI by 2p·sin² of the phase step.
  const { rays } = await runOf(path, { profile });
  const noiseShare = 10 ** (-50 / 10);
  expect((1 - mean(rays, (ray) => ray.sqi[0]) - noiseShare) / (2 * Math.sin(Math.PI / 8) ** 2)).toBeLessThan(
    10 ** -5.5,
  );
  expect(
    (
      await survey(
        await openBytes(path, { profile }),
        () => {},
        () => {},
      )
    ).figures.imageRejectionDb,
  ).toBeGreaterThan(55);
});

describe('bursts', () => {
  const PULSES = 1000;
  const SHAPES = {
    square: (time) => [Number(time >= 0 && time < 12), 0],
    'short and round': (time) => [Math.exp(-Math.LN2 * ((time - 4) / 2) ** 2), 0],
    'a chirp with sloping edges': (time) =>
      polar(Math.max(0, Math.min(1, (time + 2) / 4, (62 - time) / 4)), 0.006 * (time - 30) ** 2),
  };

  function trainOf(shape, { period, phaseDeg, amplitudeDb, jitter, offsetHz }, faults?) {
    const draws = times(PULSES + 1, () => [
      (phaseDeg * Math.PI * normal()) / 180,
      amplitudeOf(amplitudeDb * normal() - 10),
      jitter * normal(),
    ]);
    const burst = (n) => {
      const pulse = Math.floor(n / period);
      const [phase, amplitude, delay] = draws[pulse];
      const [i, q] = shape(n - pulse * period - 30 - delay);
      return polar(amplitude * Math.hypot(i, q), Math.atan2(q, i) + phase + (2 * Math.PI * offsetHz * n) / RATE);
    };
    return {
      iq: signalOf(Math.floor(PULSES * period), [burst, toneAt(-35, 0)], { noiseDb: -55, ...faults }),
      jitter: rms(draws.map(([, , delay]) => delay)),
    };
  }

  test.each([
    ['square', 12, { period: 200, phaseDeg: 2, amplitudeDb: 0.2, jitter: 0, offsetHz: 37_300 }, {}],
    [
      'square',
      12,
      { period: 200.37, phaseDeg: 0.5, amplitudeDb: 0.05, jitter: 0, offsetHz: -9_100 },
      { prtSeconds: 200.4e-6 },
    ],
    [
      'short and round',
      4,
      { period: 150.21, phaseDeg: 1, amplitudeDb: 0.3, jitter: 0.4, offsetHz: 21_000 },
      { prtSeconds: 150.2e-6 },
    ],
    [
      'a chirp with sloping edges',
      60,
      { period: 301.6, phaseDeg: 3, amplitudeDb: 0.1, jitter: 1.5, offsetHz: 4_000 },
      { prtSeconds: 301.6e-6 },
    ],
  ])('%s, %i µs long, with %j', async (shape, width, faults, settings) => {
    const { iq, jitter } = trainOf(SHAPES[shape], faults);
    const figures = await figuresOf(iq, settings);
    expectTenth(figures.burstPhaseRmsDeg, faults.phaseDeg);
    expectTenth(figures.burstAmplitudeRmsDb, faults.amplitudeDb);
    expectNear(
      figures.clutterSuppressionDb,
      -10 * Math.log10(((faults.phaseDeg * Math.PI) / 180) ** 2 + (faults.amplitudeDb / 8.686) ** 2),
      0.5,
    );
    expectNear(figures.measuredPrtSeconds * RATE, faults.period, 0.01);
    expectTenth(figures.burstWidthSeconds * RATE, width);
    expectNear(figures.frequencyOffsetHz, faults.offsetHz, 5);
    expectNear(figures.noiseDb, -55, 0.5);
    expectNear(figures.dcOffsetDb, -35, 0.5);
    if (jitter) expectTenth(figures.prtJitterSeconds * RATE, jitter);
  });

  const STEADY = { period: 200, phaseDeg: 0, amplitudeDb: 0, jitter: 0, offsetHz: 1_370 };

  test('one burst in 25 that is missing is counted, and limits the suppression', async () => {
    const { iq } = trainOf(SHAPES.square, STEADY);
    for (let pulse = 12; pulse < PULSES; pulse += 25) iq.copyWithin(400 * pulse, 400 * pulse + 200, 400 * pulse + 400);
    const figures = await figuresOf(iq, { prtSeconds: 200e-6 });
    expect(figures.irregularBursts).toBe(PULSES / 25);
    expectNear(figures.clutterSuppressionDb, 10 * Math.log10(25), 0.5);
  });

  test('where the samples fall on a short burst does not pass for instability', async () => {
    const short = (time) => [Math.max(0, Math.min(1, time / 2, (5 - time) / 2)), 0];
    const { iq } = trainOf(short, { ...STEADY, period: 200.37, amplitudeDb: 0.05 }, { noiseDb: -70 });
    expectTenth((await figuresOf(iq, { prtSeconds: 200.37e-6 })).burstAmplitudeRmsDb, 0.05);
  });

  test('a carrier between the bursts is a spur, and no image', async () => {
    const { iq } = trainOf(SHAPES.square, STEADY);
    const carrier = signalOf(iq.length / 2, [toneAt(-45, 98_630)], { noiseDb: -200 });
    const figures = await figuresOf(
      iq.map((value, k) => value + carrier[k]),
      { prtSeconds: 200e-6 },
    );
    expectNear(figures.spurDb, -45, 0.5);
    expect(figures.imageRejectionDb).toBeUndefined();
  });

  test('an image is measured, and does not pass for instability', async () => {
    const { iq } = trainOf(
      SHAPES.square,
      { period: 200, phaseDeg: 0.3, amplitudeDb: 0.02, jitter: 0, offsetHz: 1_370 },
      { gainDb: 0.5, phaseDeg: -2, noiseDb: -70 },
    );
    const figures = await figuresOf(iq, { prtSeconds: 200e-6 });
    expectNear(figures.imageRejectionDb, rejectionOf(0.5, -2), 0.5);
    expectTenth(figures.burstPhaseRmsDeg, 0.3);
  });
});

test.each([
  ['a soft limiter', (input) => input / (1 + input / 0.01), 10 * Math.log10(0.01 * (10 ** 0.1 - 1))],
  ['a hard one', (input) => Math.min(input, 0.004), 10 * Math.log10(0.004) + 1],
])('the curve of %s gives its gain, compression point and range', (_, limited, compressionDb) => {
  const points = times(17, (k) => -90 + 5 * k).map((inputDb) => ({
    inputDb,
    echoPower: 20 * limited(10 ** (inputDb / 10)) + 1e-6,
    noisePower: 1e-6,
  }));
  const { figures } = curveOf(points);
  const expected = {
    gainDb: 13.01,
    compressionDb,
    weakestSignalDb: -73.01,
    dynamicRangeDb: compressionDb + 73.01,
    linearityDb: 0,
  };
  for (const [name, value] of Object.entries(expected)) expectNear(figures[name], value, 0.5);
});

test('an output that falls by 20 dB past some input is not linear', () => {
  const points = times(9, (k) => -60 + 5 * k).map((inputDb) => ({
    inputDb,
    echoPower: 10 ** ((inputDb > -30 ? -50 : inputDb) / 10) + 1e-8,
    noisePower: 1e-8,
  }));
  expectNear(curveOf(points).figures.linearityDb, 20, 0.5);
});
