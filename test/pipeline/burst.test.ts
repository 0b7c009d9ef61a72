import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeIq } from '../../src/core/sample-format.js';
import { repetitionPeriods } from '../../src/pipeline/burst/period.js';
import { loadScene } from '../../src/simulate/presets.js';
import { addPhasor, Random } from '../../src/simulate/random.js';
import { sceneFeed } from '../../src/simulate/scene-feed.js';
import { anyCuts, cutAt } from '../support/arbitrary.js';
import { pulsepair } from '../support/command.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { rayOf } from '../support/processor.js';
import { framed, mean, NYQUIST_MPS, times } from '../support/signals.js';

const file = scratchFolder();

test.each([
  [1, 490],
  [2, -490],
  [3, 137],
])('seed %i, %i ppm, every fault at once: 90% of dwells and 97% of velocities', async (seed, prtErrorPpm) => {
  const targets = [
    { gate: 40, powerDb: -22, velocityMps: 9 },
    { gate: 333, powerDb: -26, velocityMps: -12.5 },
  ];
  const scene = loadScene({
    version: 1,
    seed,
    dwells: 60,
    radar: { gates: 400, format: 'cu8' },
    noiseDb: -38,
    targets,
    interferers: [{ powerDb: -1, prtSeconds: 0.8317e-3, pulseWidthSeconds: 5e-6 }],
    stream: {
      burstDb: -10,
      prtErrorPpm,
      magnetron: true,
      frequencyOffsetHz: 37e3,
      dcOffsetDb: -20,
      missingBursts: [3, 100, 101, 102, ...times(20, (k) => 170 + 83 * k)],
      vanishings: [
        { pulse: 500, samples: 777 },
        { pulse: 1300, samples: 12_345 },
      ],
    },
  });
  const { rays, tally } = await runOf(sceneFeed(scene));
  expect(rays.length).toBeGreaterThanOrEqual(0.9 * 60);
  expect(tally.gaps).toEqual({ lock: 2 });
  const isClose = rays.flatMap((ray) =>
    targets.map(({ gate, velocityMps }) => Number(Math.abs(ray.velocityMps[gate] - velocityMps) < 0.5)),
  );
  expect(mean(isClose)).toBeGreaterThanOrEqual(0.97);
});

/** Written apart from the simulator: smooth pulses at their exact fractional times, optionally chirped. */
function smoothStream({ period, width, chirp = 0, pulses = 140, start = 77.3, missing = () => false }) {
  const random = new Random(9);
  const iq = new Float32Array(2 * Math.floor(pulses * period));
  for (let k = 0; k < iq.length; k += 2) random.addNoise(iq, k, 1e-5);
  for (let pulse = 0; pulse < pulses; pulse++) {
    const phase = random.phase();
    const copies = [
      [0, missing(pulse) ? 0 : 0.5, 0],
      [100, 0.05, (-Math.PI * 6 * pulse) / NYQUIST_MPS],
    ];
    for (const [delay, amplitude, turn] of copies) {
      const edge = start + pulse * period + delay;
      for (let n = Math.floor(edge) - 6; n < edge + width + 6 && 2 * n < iq.length; n++) {
        const shape = 0.5 * (Math.tanh(1.5 * (n - edge)) - Math.tanh(1.5 * (n - edge - width)));
        addPhasor(iq, 2 * n, amplitude * shape, phase + turn + 0.1 * n + chirp * (n - edge - width / 2) ** 2);
      }
    }
  }
  return encodeIq(iq, 'ci16_le');
}

const SETTINGS = { sync: 'burst', format: 'ci16_le', sampleRateHz: 500e3, gates: 200 };
const dwellsOf = (...pieces) =>
  framed(
    SETTINGS,
    pieces.map((bytes) => ({ kind: 'bytes', bytes })),
  );

test.each([
  { period: 500.21, width: 1.5 },
  { period: 499.77, width: 6 },
  { period: 500.03, width: 40, chirp: 0.01 },
])('a smooth burst %j: its edge is gate 0, and the velocity is right', async (shape) => {
  const { dwells, tally } = await dwellsOf(smoothStream(shape));
  expect([dwells.length, tally.gapCount]).toEqual([4, 0]);
  expect(dwells[3].stamps.timeSeconds[0] * 500e3).toBeCloseTo(77.3 + 96 * shape.period, -0.5);
  for (const ray of dwells.map((dwell) => rayOf(dwell))) {
    expect(ray.velocityMps[100 + Math.floor(shape.width / 2)]).toBeCloseTo(6, 0.7);
    expect(ray.powerDb[100] - ray.powerDb[98]).toBeGreaterThan(15);
    expect(ray.flaggedHits[0]).toBe(0);
  }
});

test('a pulse with no burst is flagged, and counts in no moment', async () => {
  const { dwells } = await dwellsOf(smoothStream({ period: 500.1, width: 6, missing: (pulse) => pulse === 40 }));
  const ray = rayOf(dwells[1]);
  expect([ray.flaggedHits[103], ray.velocityMps[103], ray.sqi[103]]).toEqual([
    1,
    expect.closeTo(6, 1),
    expect.closeTo(1, 1.8),
  ]);
});

test('when the burst stays away, the lock does not move to an echo', async () => {
  const { dwells, tally } = await dwellsOf(
    smoothStream({ period: 500.1, width: 6, missing: (pulse) => pulse >= 40 && pulse < 90 }),
  );
  expect([dwells.length, tally.gaps]).toEqual([2, { lock: 1 }]);
  expect(rayOf(dwells[1]).velocityMps[103]).toBeCloseTo(6, 1);
});

test('results do not depend on where the stream is cut', async () => {
  const bytes = smoothStream({
    period: 500.2,
    width: 4,
    pulses: 150,
    missing: (pulse) => pulse % 30 === 7 || (pulse > 60 && pulse < 75),
  });
  const raysFrom = async (pieces) => (await dwellsOf(...pieces)).dwells.map((dwell) => rayOf(dwell));
  const whole = await raysFrom([bytes]);
  expect(whole).toHaveLength(3);
  await fc.assert(
    fc.asyncProperty(anyCuts, async (cuts) => {
      expect(await raysFrom(cutAt(bytes, cuts))).toEqual(whole);
    }),
    { numRuns: 20 },
  );
});

const noise = new Float32Array(400_000);
const random = new Random(4);
for (let k = 0; k < noise.length; k += 2) random.addNoise(noise, k, 1e-3);

test.each([
  ['noise', encodeIq(noise, 'ci16_le')],
  ['silence', new Uint8Array(400_000)],
  [
    'a carrier',
    encodeIq(
      noise.map((value, k) => value + 0.5 * Math.cos(0.3 * (k >> 1) - (k % 2) * (Math.PI / 2))),
      'ci16_le',
    ),
  ],
  ['pulses at another PRT', smoothStream({ period: 503, width: 4 })],
  ['pulses at twice the PRT', smoothStream({ period: 1000, width: 4 })],
])('in %s it finds no pulse train, and says so', async (_, bytes) => {
  const flags = ['--sync', 'burst', '--sample-rate', '500k', '--prt', '1ms', '--frequency', 5.3e9];
  expect(await pulsepair('process', file('none.cs16', bytes), ...flags)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/has no pulse train/),
  });
});

test('the period of a stream is found, for both radars in it, and none in noise', async () => {
  const { periodsSeconds } = JSON.parse((await pulsepair('inspect', 'fixtures/sdr', '--json')).stdout);
  expect(periodsSeconds.map((seconds) => (1e6 * seconds).toFixed(0)).sort()).toEqual(['500', '737']);
  expect(repetitionPeriods(noise.map(Math.abs))).toEqual([]);
  expect(repetitionPeriods(noise.map((value, k) => Math.abs(value) + Number(k % 1234.5 < 1)))).toEqual([
    expect.closeTo(1234.5, 1),
  ]);
});
