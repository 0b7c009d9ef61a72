import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { capture, openSource, QUALITY, writeOutputs } from '../../src/index.js';
import { Correlation } from '../../src/kernels/correlation.js';
import { Fir } from '../../src/kernels/fir.js';
import { Random } from '../../src/simulate/random.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { processor } from '../support/processor.js';
import { collect, dwellOfIq, mean, NYQUIST_MPS, polar, RADAR, times } from '../support/signals.js';

const file = scratchFolder();
const db = (power) => 10 * Math.log10(power);
const meanDb = (values) => db(mean([...values].map((value) => 10 ** (value / 10))));

function noise(samples, power = 1, random = new Random(3)) {
  const iq = new Float32Array(2 * samples);
  for (let k = 0; k < iq.length; k += 2) random.addNoise(iq, k, power);
  return iq;
}

/** Σ conj h(k)·x(first + k) */
function directCorrelation(x, first, h) {
  let [i, q] = [0, 0];
  for (let k = 0, at = 2 * first; k < h.length; k += 2, at += 2) {
    i += x[at] * h[k] + x[at + 1] * h[k + 1];
    q += x[at + 1] * h[k] - x[at] * h[k + 1];
  }
  return [i, q];
}
const worstError = (found, expected) => Math.max(...expected.map((value, k) => Math.abs(value - found[k])));
const size = (max) => fc.integer({ min: 1, max });

test('a compressed dwell is the direct correlation of each hit with the pulse', () => {
  fc.assert(
    fc.property(size(70), size(300), size(7), size(1e6), (samples, gates, more, seed) => {
      const [random, hits, stored] = [new Random(seed), 2 + more, gates + samples - 1];
      const [pulse, iq] = [noise(samples, 1, random), noise(hits * stored, 1, random)];
      const compression = { pulse, isTapered: false, gates, blindGates: 0 };
      const [energy] = directCorrelation(pulse, 0, pulse);
      const expected = times(hits, (hit) =>
        times(gates, (gate) => directCorrelation(iq, hit * stored + gate, pulse)),
      ).flat(2);
      const [found] = processor.compressed(dwellOfIq(iq, hits, { compression })).channels;
      expect(
        worstError(
          found.map((value) => value * energy),
          expected,
        ),
      ).toBeLessThan(1e-4 * Math.sqrt(samples));
    }),
  );
});

test('so are a stream and, with a step and a turn, the filter', () => {
  fc.assert(
    fc.property(size(70), size(200), size(5), (samples, outputs, step) => {
      const [taps, iq] = [noise(samples, 1, new Random(step)), noise(step * (outputs - 1) + samples)];
      const direct = times(step * (outputs - 1) + 1, (first) => directCorrelation(iq, first, taps));
      expect(worstError(new Correlation(taps).of(iq), direct.flat())).toBeLessThan(1e-3);
      const turned = times(outputs, (m) =>
        directCorrelation(direct[m * step], 0, polar(1, -2 * Math.PI * (0.3 + 0.11 * m))),
      );
      const fir = new Fir().setTaps(taps.map((value, k) => (k % 2 ? -value : value)));
      expect(worstError(fir.lend(iq, step, { first: 0.3, step: 0.11 }), turned.flat())).toBeLessThan(1e-3);
    }),
  );
});

const RATE = 2e6;
const LFM = { waveform: 'lfm', bandwidthHz: 1e6, pulseWidthSeconds: 100e-6 };
const BARKER = [1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1];
/** Each gives the pulse's I and Q at a time in samples, which need not be whole, and its length. */
const chirp = (sign = 1, rate = RATE) => ({
  length: 100e-6 * rate,
  at: (time) => polar(1, sign * Math.PI * 1e10 * (time / rate - 50e-6) ** 2),
});
const barker = { length: 52, at: (time) => [BARKER[Math.floor((time + 0.5) / 4)], 0] };

function addEcho(iq, pulse, start, amplitude, phase) {
  const [cos, sin] = polar(amplitude, phase);
  for (let n = Math.ceil(start - 0.5); n < start + pulse.length - 0.5; n++) {
    const [i, q] = pulse.at(n - start);
    iq[2 * n] += i * cos - q * sin;
    iq[2 * n + 1] += i * sin + q * cos;
  }
}
const phaseOf = (velocityMps, pulse) => (-Math.PI * velocityMps * pulse) / NYQUIST_MPS;

function pulsesWith(pulse, echoes, { gates = 900, hits = 32, noisePower = 1 } = {}) {
  const iq = noise(gates * hits, noisePower);
  for (let hit = 0; hit < hits; hit++)
    for (const [gate, amplitude, velocityMps] of echoes)
      addEcho(iq, pulse, hit * gates + gate, amplitude, phaseOf(velocityMps, hit));
  return iq;
}
const rayOf = async (iq, settings) =>
  (await runOf(iq, { settings: { ...RADAR, sampleRateHz: RATE, gates: 900, ...settings } })).rays[0];

describe('pulse after pulse', () => {
  test.each([
    ['rising', chirp(), LFM],
    ['falling', chirp(-1), { ...LFM, bandwidthHz: -1e6 }],
    ['barely sampled', chirp(1, 1.25e6), { ...LFM, sampleRateHz: 1.25e6 }],
  ])('a %s chirp keeps its range and power, with sidelobes under −35 dB', async (_, pulse, settings) => {
    const { powerDb, velocityMps } = await rayOf(pulsesWith(pulse, [[400, 10, 5]], { noisePower: 1e-6 }), settings);
    expect([powerDb[400], velocityMps[400]]).toEqual([expect.closeTo(20, 1), expect.closeTo(5, 2)]);
    expect(Math.max(...powerDb.subarray(0, 690).filter((_, gate) => Math.abs(gate - 400) > 4))).toBeLessThan(20 - 35);
  });

  test("with no taper a chirp has a sinc's sidelobe, and a Barker code always has 1/13", async () => {
    const quiet = { noisePower: 1e-6 };
    const plain = await rayOf(pulsesWith(chirp(), [[400, 1, 5]], quiet), { ...LFM, taper: false });
    expect(plain.powerDb[403]).toBeCloseTo(-13.5, 0);
    const coded = await rayOf(pulsesWith(barker, [[400, 1, 5]], quiet), {
      waveform: 'barker13',
      pulseWidthSeconds: 26e-6,
    });
    expect([coded.powerDb[400], coded.powerDb[408]]).toEqual([expect.closeTo(0, 1), expect.closeTo(db(1 / 169), 1)]);
  });

  test.each([{ noiseDb: 0 }, {}])(
    "SNR gains the pulse's 200 samples less Hamming's 1.34 dB, with %j",
    async (given) => {
      const ray = await rayOf(pulsesWith(chirp(), [[400, 3, 5]], { hits: 128 }), { ...LFM, ...given, hits: 128 });
      expect(ray.noiseDb).toBeCloseTo(-db(200) + 1.34, 0);
      expect(meanDb(ray.powerDb.subarray(0, 190))).toBeCloseTo(ray.noiseDb, 0);
      expect(ray.snrDb[400]).toBeCloseTo(db(9 * 200) - 1.34, 0);
    },
  );

  test('rain has the same dBZ with compression as without', async () => {
    const [iq, random] = [noise(900 * 64), new Random(8)];
    for (let hit = 0; hit < 64; hit++)
      for (let gate = 0; gate < 700; gate++) addEcho(iq, chirp(), hit * 900 + gate, 1, random.phase());
    const calibrated = { hits: 64, noiseDb: 0, dbzOffsetDb: 0, firstGateMetres: 1e7, detector: 'none' };
    const [before, after] = [await rayOf(iq, calibrated), await rayOf(iq, { ...calibrated, ...LFM })];
    expect(Math.abs(meanDb(after.dbz.subarray(200, 500)) - meanDb(before.dbz.subarray(200, 700)))).toBeLessThan(0.4);
  });

  test('the blind range is marked, and gates whose echo is cut short are missing', async () => {
    const { quality, powerDb } = await rayOf(noise(900 * 32), { ...LFM, firstGateMetres: 50 * 74.948 });
    expect([...quality].map((bits) => (bits & QUALITY.blind) > 0)).toEqual(
      times(900, (gate) => gate < 150 || gate > 700),
    );
    expect([...powerDb].map(Number.isNaN)).toEqual(times(900, (gate) => gate > 700));
  });

  test('a pulse is taken from a file or from the leak, and a capture and cleaned I/Q keep it', async () => {
    const iq = pulsesWith(chirp(-1), [
      [0, 50, 0],
      [400, 2, 5],
    ]);
    const pulse = new Float32Array(600);
    addEcho(pulse, chirp(-1), 20, 0.3, 1);
    const settings = { ...RADAR, sampleRateHz: RATE, gates: 900, waveform: file('pulse.cf32', pulse) };
    await capture(iq, { settings, out: file('kept') });
    await writeOutputs(iq, { settings: { ...settings, waveform: 'burst' }, out: file('cleaned.sigmf-meta') });
    const expected = await rayOf(iq, { ...LFM, bandwidthHz: -1e6 });
    for (const [input, options] of [[iq, { settings }], [file('kept')], [file('cleaned')]]) {
      const [{ powerDb }] = (await runOf(input, options)).rays;
      expect([powerDb[400], powerDb[401]]).toEqual([
        expect.closeTo(expected.powerDb[400], 1),
        expect.closeTo(expected.powerDb[401], 1),
      ]);
    }
  });

  test.each([
    [{ waveform: 'lfm' }, /--bandwidth/],
    [{ ...LFM, bandwidthHz: 3e6 }, /does not fit/],
    [{ ...LFM, pulseWidthSeconds: 100 }, /--pulse-width and its unit/],
    [{ ...LFM, gates: 100 }, /200 samples long/],
    [{ waveform: 'chrip' }, /is no file/],
    [{ waveform: 'burst' }, /No burst stands/],
    [{ format: 'rf32_le' }, /real-valued.*--if/],
    [{ ifHz: 1.5e6 }, /lies outside/],
  ])('%j is refused', async (settings, message) => {
    await expect(rayOf(noise(900 * 32), settings)).rejects.toThrow(message);
  });
});

describe('an unbroken stream', () => {
  /** The period is no whole number of samples, and each pulse has a phase of its own. */
  function streamOf(pulse, { burst = 30, period = 1000.37, scale = 1 } = {}) {
    const [iq, random] = [noise(Math.round(scale * period * 68), 0.01), new Random(4)];
    for (let n = 0; n < 67; n++) {
      const [start, phase] = [scale * (317.2 + n * period), random.phase()];
      addEcho(iq, pulse, start, burst, phase);
      addEcho(iq, pulse, start + scale * 400, burst / 3, phase + phaseOf(5, n));
    }
    return iq;
  }
  const stream = {
    ...RADAR,
    sync: 'burst',
    sampleRateHz: RATE,
    prtSeconds: 0.5e-3,
    frequencyHz: 2 * RADAR.frequencyHz,
    gates: 500,
  };

  test.each([
    ['named', chirp(), LFM],
    ['learnt', chirp(), { waveform: 'burst' }],
    ['a learnt code', barker, { waveform: 'burst' }],
  ])('each pulse is aligned to a fraction of a sample: %s', async (_, pulse, settings) => {
    const { rays } = await runOf(streamOf(pulse), { settings: { ...stream, ...settings } });
    expect(rays.map((ray) => ray.rangeMetres.length)).toEqual([500, 500]);
    for (const { powerDb, velocityMps, sqi } of rays) {
      expect([powerDb[400], velocityMps[400]]).toEqual([expect.closeTo(20, 0), expect.closeTo(5, 1)]);
      // On the flank, half a sample of jitter would change the amplitude by a third.
      expect(Math.abs(powerDb[398] - powerDb[402])).toBeLessThan(0.5);
      if (pulse !== barker) expect(sqi[402]).toBeGreaterThan(0.995);
    }
  });

  test('a burst that is no stronger than the noise is found once compressed', async () => {
    const { rays } = await runOf(streamOf(chirp(), { burst: 0.1 }), { settings: { ...stream, ...LFM } });
    expect(rays.map((ray) => ray.velocityMps[400])).toEqual([expect.closeTo(5, 0), expect.closeTo(5, 0)]);
  });

  test('a sweep in the wrong direction gives no numbers, and says why', async () => {
    const warnings = [];
    const source = await openSource(streamOf(chirp(-1)), {
      settings: { ...stream, ...LFM },
      onWarning: (text) => warnings.push(text),
    });
    await expect(collect(source.rays$)).rejects.toThrow(/no pulse train of this waveform/);
    expect(warnings[0]).toMatch(/does not match.*sign/);
  });

  const shifted = (iq, cycles) =>
    iq.map((_, k) => directCorrelation(iq, k >> 1, polar(1, -2 * Math.PI * cycles * (k >> 1)))[k % 2]);

  test.each([
    ['an offset beside a DC spike', 'cf32_le', 2.3e6],
    ['a real IF', 'rf32_le', 1.9e6],
    ['an undersampled real IF', 'rf32_le', 30e6],
  ])('%s at 8 MS/s gives the same gates at 2', async (_, format, ifHz) => {
    const complex = shifted(streamOf(chirp(1, 8e6), { scale: 4 }), ifHz / 8e6).map((value) => value + 5);
    const samples = format === 'cf32_le' ? complex : complex.filter((_, k) => k % 2 === 0);
    const { rays } = await runOf(samples, {
      settings: { ...stream, ...LFM, format, ifHz, sampleRateHz: 8e6, decimation: 4 },
    });
    expect(rays).toHaveLength(2);
    const { powerDb, velocityMps, rangeMetres, timeSeconds } = rays[1];
    expect([powerDb[400], velocityMps[400], rangeMetres[1]]).toEqual([
      expect.closeTo(20, 0),
      expect.closeTo(5, 1),
      expect.closeTo(74.948, 2),
    ]);
    expect(timeSeconds).toBeCloseTo((317.2 + 32 * 1000.37) / RATE, 5);
    expect(powerDb[300]).toBeLessThan(-15);
  });

  test('decimation lowers the noise by its factor, given or estimated, and keeps a tone and its clipping', async () => {
    const iq = noise(800 * 32, 1e-4);
    for (let hit = 0; hit < 32; hit++)
      addEcho(iq, { length: 100, at: () => [1, 0] }, hit * 800 + 400, hit === 7 ? 2 : 0.5, phaseOf(5, hit));
    const shorts = Int16Array.from(iq, (value) => Math.max(-32768, Math.min(32767, Math.round(32768 * value))));
    for (const noiseDb of [-40, undefined]) {
      const ray = await rayOf(shorts, { gates: 800, decimation: 4, noiseDb });
      expect([ray.rangeMetres.length, ray.noiseDb]).toEqual([200, expect.closeTo(-40 - db(4), 0)]);
      expect([ray.powerDb[112], ray.velocityMps[112]]).toEqual([expect.closeTo(-6, 0), expect.closeTo(5, 1)]);
      expect([ray.quality[50] & QUALITY.clipped, ray.quality[112] & QUALITY.clipped]).toEqual([0, QUALITY.clipped]);
    }
  });

  test('one gate is decimated as a stream, over a gap and however it is cut', async () => {
    const iq = shifted(
      new Float32Array(2 * 4000).map((_, k) => 1 - (k % 2)),
      0.25 + 0.01,
    );
    const settings = {
      format: 'cf32_le',
      frequencyHz: 24e9,
      sampleRateHz: 40e3,
      gates: 1,
      ifHz: 10e3,
      decimation: 10,
      detector: 'none',
    };
    const start = (sink) => {
      for (let at = 0; at < 2000; at += 125) sink.samples(iq.subarray(2 * at, 2 * (at + 125)));
      sink.gap(333);
      sink.samples(iq.subarray(2 * 2333));
      sink.end();
    };
    const { rays, tally } = await runOf({ name: 'cw', settings, start, close() {} });
    expect([tally.pulses, tally.lostPulses, rays[6].timeSeconds]).toEqual([366, 34, expect.closeTo(0.0585, 9)]);
    for (const ray of rays) expect(ray.velocityMps[0]).toBeCloseTo((-400 * 299_792_458) / 24e9 / 2, 1);
  });
});

test('noise that a real IF has left correlated still comes out at the level that is given', async () => {
  const real = noise(32 * 2000, 2).subarray(0, 32 * 4000);
  const settings = { ...RADAR, ...LFM, format: 'rf32_le', sampleRateHz: 4e6, ifHz: 1e6, gates: 4000, noiseDb: 0 };
  const [ray] = (await runOf(file('real.bin', Buffer.from(real.buffer)), { settings })).rays;
  expect(Math.abs(meanDb(ray.powerDb.subarray(0, 3500)) - ray.noiseDb)).toBeLessThan(0.3);
});

test('a sweep in the wrong direction is named without burst sync too', async () => {
  const iq = noise(32 * 900);
  for (let hit = 0; hit < 32; hit++) addEcho(iq, chirp(-1), 900 * hit, 100, 0);
  const settings = { ...RADAR, ...LFM, sampleRateHz: RATE, gates: 900 };
  expect((await runOf(iq, { settings })).warnings).toEqual([expect.stringMatching(/sweep reversed/)]);
  expect((await runOf(iq, { settings: { ...settings, bandwidthHz: -1e6 } })).warnings).toEqual([]);
});
