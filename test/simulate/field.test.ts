import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/simulate/presets.js';
import { renderScene } from '../../src/simulate/render.js';
import { sceneFeed } from '../../src/simulate/scene-feed.js';
import { renderStream } from '../../src/simulate/stream.js';
import { truthOf } from '../../src/simulate/truth.js';
import { sweptScene } from '../../src/verify/sweep.js';
import { abs, arg, lag } from '../support/oracles.js';
import { mean, NYQUIST_MPS, times } from '../support/signals.js';

const sceneOf = (input) => loadScene({ version: 1, dwells: 1, noiseDb: -200, ...input });
const rendered = (input) => [...renderScene(sceneOf(input))];
const samplesOf = (iq) => times(iq.length / 2, (k) => [iq[2 * k], iq[2 * k + 1]]);
const powersOf = (iq) => samplesOf(iq).map((sample) => abs(sample) ** 2);
const db = (power) => 10 * Math.log10(power);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

/** A gate of this length lasts a microsecond. */
const MICROSECOND = { gateSpacingMetres: 149.896229 };
const STAGGER = { secondPrtSeconds: 1.5e-3 };
const staggeredMs = (pulse) => 2.5 * Math.floor(pulse / 2) + (pulse % 2);

describe('a target that crosses the beam', () => {
  const target = { gate: 0, powerDb: -10, velocityMps: 0 };

  test('is 3 dB down at half its length from the peak, in both channels of a stagger', () => {
    const targets = [{ ...target, crossing: { halfPowerSeconds: 10e-3, peakSeconds: 15e-3 } }];
    const [, { iq, vertical, spoiled }] = rendered({
      dwells: 2,
      radar: { gates: 1, channels: 2, ...STAGGER },
      targets,
    });
    const expected = times(32, (hit) => -10 - 3.0103 * ((staggeredMs(hit) - 15) / 5) ** 2);
    for (const channel of [iq, vertical]) expect(powersOf(channel).map(db)).toEqual(near(expected, 2));
    expect(mean(spoiled)).toBe(0);
  });

  test("has the true power of a Gaussian's area, and the true width of its spectrum", () => {
    const scene = { radar: { gates: 1 }, targets: [{ ...target, crossing: { halfPowerSeconds: 6e-3 } }] };
    const truth = truthOf(sceneOf(scene));
    expect(truth.powerDb[0]).toBeCloseTo(-10 + db((1.06447 * 6) / 32), 3);
    // A Gaussian spectrum has R1/R0 = exp(−(π·w/va)²/2), with both summed over the whole crossing.
    const x = samplesOf(rendered(scene)[0].iq);
    const correlation = (31 * abs(lag(x, 1))) / (32 * abs(lag(x, 0)));
    expect(truth.widthMps[0]).toBeCloseTo((NYQUIST_MPS / Math.PI) * Math.sqrt(-2 * Math.log(correlation)), 3);
  });
});

test.each([20, -30])('rain changes by %i dB across every dwell, and the truth is its mean', (riseDb) => {
  const rain = { powerDb: -20, velocityMps: 4 };
  const scene = { dwells: 2, radar: { gates: 1, hits: 8, channels: 2, ...STAGGER } };
  const [level, edge] = [rain, { ...rain, riseDb }].map((layer) => rendered({ ...scene, rain: [layer] })[1]);
  const gainsDb = times(8, (hit) => riseDb * (staggeredMs(hit) / 8.5 - 0.5));
  for (const channel of ['iq', 'vertical'])
    expect(powersOf(edge[channel]).map((power, hit) => db(power / powersOf(level[channel])[hit]))).toEqual(
      near(gainsDb, 3),
    );
  const { powerDb } = truthOf(sceneOf({ ...scene, rain: [{ ...rain, riseDb }] }));
  expect(powerDb[0]).toBeCloseTo(-20 + db(mean(gainsDb.map((gain) => 10 ** (gain / 10)))), 6);
});

test.each([
  ['all', [-30, -30], [1, 1]],
  ['echo', [0, -30], [0, 1]],
])('blanking of %s changes an empty gate and an echo by %j dB', (of, changesDb, marks) => {
  const targets = [{ gate: 1, powerDb: 0, velocityMps: 3 }];
  const scene = { dwells: 2, noiseDb: -120, radar: { gates: 2, hits: 4, channels: 2 }, targets };
  const blanked = { ...scene, blanking: { hits: [2], depthDb: 30, of } };
  const [before, after] = [scene, blanked].map((input) => rendered(input)[1]);
  for (const channel of ['iq', 'vertical']) {
    const changes = powersOf(after[channel]).map((power, k) => db(power / powersOf(before[channel])[k]));
    expect(changes).toEqual(near([0, 0, 0, 0, ...changesDb, 0, 0], 2));
  }
  expect([...after.spoiled]).toEqual([0, 0, 0, 0, ...marks, 0, 0]);
  expect(truthOf(sceneOf(blanked)).powerDb[1]).toBeCloseTo(0, 6);
});

test('oversampled noise keeps its power, and is correlated along range alone', () => {
  const [{ iq, vertical }] = rendered({
    noiseDb: 0,
    noiseOversampling: 4,
    radar: { gates: 8, hits: 4096, channels: 2 },
  });
  const [h, v] = [iq, vertical].map(samplesOf);
  const fromFirstGate = (other, step) =>
    mean(times(4095, (hit) => h[8 * hit][0] * other[8 * hit + step][0] + h[8 * hit][1] * other[8 * hit + step][1]));
  expect([0, 1, 2, 3, 4, 8].map((step) => fromFirstGate(h, step))).toEqual(near([1, 0.75, 0.5, 0.25, 0, 0], 1));
  expect([fromFirstGate(v, 0), abs(lag(v, 0))]).toEqual(near([0, 1], 1));
});

test('noise under one converter step rounds to 0 as often as a Gaussian does', async () => {
  const values = [];
  for await (const { bytes } of sceneFeed(sceneOf({ dwells: 4, noiseDb: -50, radar: { format: 'ci8' } })).items)
    values.push(...bytes);
  // Half a step is 1.747 standard deviations of I or Q.
  expect(mean(values.map((value) => Number(value === 0)))).toBeCloseTo(0.9194, 2);
});

describe('a link', () => {
  test.each([0.3, 0.85])('is on for %d of the time, in packets of its mean length', (duty) => {
    const links = [{ powerDb: 0, duty, packetSeconds: 20e-6 }];
    const [{ spoiled }] = rendered({ radar: { gates: 900, hits: 128, ...MICROSECOND }, links });
    const endings = spoiled.filter((isOn, k) => isOn && !spoiled[k + 1]).length;
    expect(Math.abs(mean(spoiled) - duty)).toBeLessThan(0.025);
    // Sampling misses the shortest pauses, which lengthens the packets that are seen by (1/τ)/(1 − exp(−1/τ)).
    const rate = 1 / (20 * (1 - duty));
    expect((mean(spoiled) * spoiled.length) / endings / ((20 * rate) / (1 - Math.exp(-rate)))).toBeCloseTo(1, 1);
  });

  test('runs on through both intervals of a stagger', () => {
    const links = [{ powerDb: 0, duty: 0.5, packetSeconds: 2e-3 }];
    const dwells = rendered({ dwells: 8, radar: { gates: 1, hits: 4096, ...STAGGER }, links });
    const isOn = dwells.flatMap(({ spoiled }) => [...spoiled]);
    const agreement = (first) => mean(times(16_000, (k) => Number(isOn[2 * k + first] === isOn[2 * k + first + 1])));
    // A random telegraph that switches every 2 ms agrees with itself after t with a chance of (1 + exp(−t/1 ms))/2.
    expect(Math.abs(agreement(0) - 0.684)).toBeLessThan(0.015);
    expect(Math.abs(agreement(1) - 0.612)).toBeLessThan(0.015);
  });

  test('at a duty of 1 is white Gaussian noise, with one waveform in both channels', () => {
    const links = [{ powerDb: 0, duty: 1, verticalDb: -20 }];
    const [{ iq, vertical, spoiled }] = rendered({ radar: { gates: 512, channels: 2 }, links });
    const x = samplesOf(iq);
    expect([mean(spoiled), ...[0, 1, 512].map((k) => abs(lag(x, k)))]).toEqual(near([1, 1, 0, 0], 1));
    expect(Math.abs(mean(x.map((sample) => Number(abs(sample) > 1))) - 1 / Math.E)).toBeLessThan(0.012);
    expect(iq.every((value, k) => Math.abs(vertical[k] - value / 10) < 1e-6)).toBe(true);
  });
});

describe('a carrier', () => {
  const carriers = [{ powerDb: -20, frequencyOffsetHz: 123_456 }];
  const worstError = (x, secondsOf, amplitudeOf = (_) => 0.1) =>
    Math.max(
      ...x.map(([i, q], k) => {
        const phase = arg(x[0]) + 2 * Math.PI * 123_456 * secondsOf(k);
        return Math.hypot(i - amplitudeOf(k) * Math.cos(phase), q - amplitudeOf(k) * Math.sin(phase));
      }),
    );

  test('keeps its phase along range and through a stagger', () => {
    const dwells = rendered({ dwells: 2, radar: { gates: 16, hits: 4, ...STAGGER, ...MICROSECOND }, carriers });
    const x = dwells.flatMap(({ iq }) => samplesOf(iq));
    expect(worstError(x, (k) => 1e-3 * staggeredMs(k >> 4) + 1e-6 * (k % 16))).toBeLessThan(1e-6);
  });

  test("is unbroken in a magnetron's stream whose PRT is no whole number of samples, and is blanked with the rest", () => {
    const stream = { sampleRateHz: 100_300, magnetron: true, frequencyOffsetHz: 700, burstDb: -200 };
    const scene = sceneOf({ radar: { gates: 16, hits: 4 }, stream, carriers, blanking: { hits: [2], depthDb: 20 } });
    const x = [...renderStream(scene, scene.stream)].flatMap(samplesOf);
    const amplitudeOf = (k) => (Math.floor(k / 100.3) === 2 ? 0.01 : 0.1);
    expect([x.length, worstError(x, (k) => k / 100_300, amplitudeOf)]).toEqual([402, expect.closeTo(0, 6)]);
  });
});

test('in a stream, a link and oversampled noise fill the time between pulses', () => {
  const radar = { gates: 4, hits: 256 };
  const scene = sceneOf({
    radar,
    stream: { sampleRateHz: 1e5, burstDb: -200 },
    noiseDb: 0,
    noiseOversampling: 2,
    links: [{ powerDb: 0, duty: 0.5, packetSeconds: 5e-5 }],
  });
  const x = [...renderStream(scene, scene.stream)].flatMap(samplesOf);
  expect([0, 1, 2].map((k) => abs(lag(x, k)))).toEqual(near([1.5, 0.5, 0], 1));
});

test.each([
  ['links', { duty: 0.5, packetSeconds: 2e-5 }],
  ['carriers', { frequencyOffsetHz: 1e4 }],
])('%s change just the samples that they mark, in their sectors, and follow a sweep of SIR', (key, own) => {
  const rain = [{ powerDb: -40, velocityMps: 2 }];
  const quiet = { dwells: 3, radar: { gates: 32, hits: 8 }, scan: { degreesPerDwell: 8 }, noiseDb: -60, rain };
  const loud = { ...quiet, [key]: [{ powerDb: 0, sectorsDeg: [[7.5, 15.5]], ...own }] };
  const [before, after] = [quiet, loud].map(rendered);
  expect(after.map(({ spoiled }) => spoiled.includes(1))).toEqual([false, true, false]);
  for (const [dwell, { iq, spoiled }] of after.entries())
    expect(spoiled).toEqual(spoiled.map((_, k) => Number(iq[2 * k] !== before[dwell].iq[2 * k])));
  expect(sweptScene(sceneOf(loud), 'sirDb', -15)[key][0].powerDb).toBeCloseTo(-25, 6);
});

test.each([
  [{ links: [{ powerDb: 0, duty: 0.5 }] }, /links\[0\] needs "packetSeconds"/],
  [{ links: [{ powerDb: 0, duty: 70, packetSeconds: 1 }] }, /duty must be at most 1/],
  [{ links: [{ powerDb: 0, duty: 1, hits: [1] }] }, /unknown key "hits"/],
  [{ links: [{ powerDb: 0, duty: 1 }], radar: { gates: 1200 } }, /gates last 1.2\d* ms, which is over a PRT/],
  [{ carriers: [{ powerDb: 0, frequencyOffsetHz: 0, sectorsDeg: [[0, 9]] }] }, /need a "scan"/],
  [{ blanking: { hits: [32], depthDb: 30 } }, /blanking names hit 32/],
  [{ blanking: { hits: [3], depthDb: -30 } }, /depthDb must be above 0/],
  [
    { targets: [{ gate: 0, powerDb: 0, velocityMps: 0, crossing: { halfPowerSeconds: 1, peakSeconds: 8 } }] },
    /after the last hit, at 31 ms/,
  ],
])('contradictory scene %# is refused', (scene, message) => {
  expect(() => sceneOf(scene)).toThrow(message);
});
