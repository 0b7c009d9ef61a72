// Files that LROSE wrote, against its moments and their truth; and streams as real radars shape them, through CfRadial.
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { frameDwells, openSource, QUALITY, writeOutputs } from '../../src/index.js';
import { runOf } from '../support/devices.js';
import { describeRecordings, parseCsv, recording, scratchFolder } from '../support/files.js';
import { iwrfWriter } from '../support/iwrf.js';
import { readNetcdf } from '../support/netcdf.js';
import { rayOf } from '../support/processor.js';
import { collect, mean, rms, times, tone } from '../support/signals.js';

const file = scratchFolder();
const operational = (name) => recording(`operational/${name}`);
const tableOf = (name) => parseCsv(readFileSync(operational(`${name}.csv`), 'utf8'));
const COLUMNS = {
  rangeMetres: 'range_m',
  powerDb: 'power_db',
  snrDb: 'snr_db',
  dbz: 'dbz',
  velocityMps: 'velocity_mps',
  widthMps: 'width_mps',
  sqi: 'sqi',
  zdrDb: 'zdr_db',
  phidpDeg: 'phidp_deg',
  rhohv: 'rhohv',
  ldrDb: 'ldr_h_db',
};
const valuesOf = (rays, field) => rays.flatMap((ray) => [...ray[field]]);
const worstError = (rays, field, table) =>
  Math.max(
    ...valuesOf(rays, field).map((value, row) =>
      Object.is(value, table[COLUMNS[field]][row]) ? 0 : Math.abs(value - table[COLUMNS[field]][row]),
    ),
  );

describeRecordings("operational modes from LROSE's writers", () => {
  test.each(['rvp-dual.rvp', 'rvp-dual.padded.rvp', 'rvp-dual.converted.iwrf_ts'])(
    "%s gives LROSE's moments",
    async (name) => {
      const table = tableOf('rvp-dual.expected');
      const { rays } = await runOf(operational(name), { settings: { detector: 'none' } });
      expect(valuesOf(rays, 'sqi')).toHaveLength(4 * 64);
      for (const field of ['rangeMetres', 'velocityMps'])
        expect(worstError(rays, field, table), field).toBeLessThan(1e-3);
      const dwells = await collect((await openSource(operational(name))).pulses$.pipe(frameDwells()));
      const shortened = dwells.map((dwell) =>
        rayOf({ ...dwell, hits: 31, channels: dwell.channels.map((iq) => iq.subarray(0, 2 * 31 * 64)) }),
      );
      for (const field of ['powerDb', 'snrDb', 'dbz', 'zdrDb', 'phidpDeg', 'rhohv'])
        expect(worstError(shortened, field, table), field).toBeLessThan(1e-3);
    },
  );

  test("alternating H and V give LROSE's moments", async () => {
    const { rays } = await runOf(operational('alternating-co-cross.iwrf_ts'), { settings: { detector: 'none' } });
    expect(valuesOf(rays, 'sqi')).toHaveLength(4 * 48);
    const errors = Object.keys(COLUMNS).map((field) => [
      field,
      worstError(rays, field, tableOf('alternating-co-cross.expected')),
    ]);
    expect(errors.filter(([, error]) => !(error < 1e-4))).toEqual([]);
  });

  const spellings = (...names) =>
    names.flatMap((name) =>
      ['rvp', 'converted.iwrf_ts'].flatMap((ending) => ['none', 'robust'].map((detector) => [name, ending, detector])),
    );

  test.each(spellings('rvp-dual-prf', 'rvp-stagger'))(
    '%s.%s has at most 1%% wrong folds, with detector %s',
    async (name, ending, detector) => {
      const truth = tableOf(`${name}.truth`).velocity_mps;
      const { rays } = await runOf(operational(`${name}.${ending}`), { settings: { detector } });
      const errors = valuesOf(rays, 'velocityMps').map((value, row) => value - truth[row % 32]);
      const unfolded = errors.filter((error) => Math.abs(error) < 5);
      expect([errors.length, unfolded.length >= 0.99 * errors.length, rms(unfolded) < 0.7]).toEqual([256, true, true]);
    },
  );

  test.each(spellings('rvp-batch'))(
    '%s.%s has its storm in the second trip, with detector %s',
    async (name, ending, detector) => {
      const { rays } = await runOf(operational(`${name}.${ending}`), { settings: { detector } });
      const within = (fromKm, toKm, field) =>
        rays.flatMap((ray) =>
          [...ray[field]].filter(
            (_, gate) => ray.rangeMetres[gate] >= 1000 * fromKm && ray.rangeMetres[gate] <= 1000 * toKm,
          ),
        );
      expect(rays).toHaveLength(4);
      expect(rms(within(173, 197, 'velocityMps').map((value) => value + 12))).toBeLessThan(1);
      expect(rms(within(58, 70, 'velocityMps').map((value) => value - 8))).toBeLessThan(1);
      expect(mean(within(23, 47, 'quality').map((bits) => Number((bits & QUALITY.overlaid) > 0)))).toBe(1);
      expect(mean(within(23, 47, 'snrDb'))).toBeLessThan(22);
    },
  );
});

async function cfRadialOf(input, name, settings?) {
  const warnings = [];
  await writeOutputs(input, { out: [file(`${name}.nc`)], settings, onWarning: (message) => warnings.push(message) });
  return { ...(await readNetcdf(file(`${name}.nc`))), warnings };
}

const near = (value, digits = 0) => expect.closeTo(value, digits);
const raysIn = (nc) =>
  nc.sweep_end_ray_index.values.map((last, sweep) => last - nc.sweep_start_ray_index.values[sweep] + 1);
const hasEverywhere = (nc, name, value, gates = nc.range.values.length) =>
  expect(nc[name].values.map((ray) => ray.slice(0, gates))).toEqual(
    nc.time.values.map(() => times(gates, () => near(value))),
  );
const moving = (velocityMps) => (nc) => hasEverywhere(nc, 'VEL', velocityMps);
const dual = (nyquistMps) => (nc) => {
  moving(30)(nc);
  expect([nc.prt_mode.values, nc.nyquist_velocity.values]).toEqual([
    ['dual'],
    nc.time.values.map(() => near(nyquistMps)),
  ]);
};
const threeSweeps = (nc) =>
  expect([raysIn(nc), nc.fixed_angle.values]).toEqual([[36, 36, 36], [0.5, 1.5, 2.5].map((angle) => near(angle, 2))]);
const rhi = (nc) => expect([nc.sweep_mode.values, nc.fixed_angle.values]).toEqual([['rhi'], [near(120, 2)]]);
const at = (nc, ...place) =>
  expect([nc.latitude.values, nc.longitude.values, nc.altitude.values]).toEqual(place.map((value) => near(value, 3)));

const SCANS = {
  'stagger-ms-clock': moving(30),
  'stagger-no-next': moving(30),
  'stagger-long-gates'(nc) {
    hasEverywhere(nc, 'VEL', 30, 12);
    hasEverywhere(nc, 'DBM', -50, 18);
    expect(nc.VEL.values[0][12]).toBeNull();
  },
  'dual-prf-mode6': dual(50),
  'gamic-dual-prf': dual(75),
  'gamic-dbz0': (nc) => expect(nc.DBZ.values[0][3] - 20 * Math.log10(nc.range.values[3] / 1000)).toBeCloseTo(-10, 0),
  'v-only-fixed'(nc) {
    moving(10)(nc);
    hasEverywhere(nc, 'DBM', -50);
  },
  'sz-cohered': moving(10),
  'one-alternating-sweep': (nc) => expect(nc.polarization_mode.values).toEqual(['hv_sim', 'hv_alt', 'hv_sim']),
  'sweep-notices': threeSweeps,
  'sweep-unnumbered': threeSweeps,
  transition: (nc) =>
    expect([nc.antenna_transition.values.join(''), nc.fixed_angle.values]).toEqual([
      expect.stringMatching(/^0{36}1{10}0{36}$/),
      [0.5, 4.5],
    ]),
  'gates-by-sweep'(nc) {
    threeSweeps(nc);
    expect([0, 36, 72].map((ray) => nc.DBM.values[ray].filter((value) => value !== null).length)).toEqual([12, 8, 6]);
  },
  async 'two-volumes'(nc) {
    expect([raysIn(nc), raysIn(await readNetcdf(file('two-volumes-0002.nc')))]).toEqual([
      [18, 18],
      [18, 18],
    ]);
  },
  'rhi-unlabelled': rhi,
  'rhi-mode17': rhi,
  'rhi-by-segment': rhi,
  vehicle(nc) {
    at(nc, 39.93, -105.18, 1742);
    expect([nc.platform_type.values, nc.attributes.instrument_name, nc.radar_beam_width_h.values]).toEqual([
      'vehicle',
      'SPOL',
      near(0.92, 3),
    ]);
    expect([nc.unambiguous_range.values[0], nc.time.values[1] - nc.time.values[0], nc.time.values[0] % 0.016]).toEqual([
      near(149_896),
      near(0.016, 6),
      near(0.0075, 6),
    ]);
  },
  aircraft(nc) {
    at(nc, -50.1, 140.2, 6000);
    expect(nc.warnings).toEqual([expect.stringMatching(/motion is not removed/)]);
  },
};

describeRecordings('scans as real radars shape them', () => {
  test.each(Object.entries(SCANS))('%s', async (name, check) => {
    await check(
      await cfRadialOf(recording(`scans/${name}.iwrf_ts`), name, name === 'gamic-dbz0' ? { noiseDb: -80 } : {}),
    );
    expect(existsSync(file(`${name}-0002.nc`))).toBe(name === 'two-volumes');
  });
});

test('a file grows for a later sweep with more gates, more fields and a moving position, and keeps its earlier rays', async () => {
  const { metadata, pulse, packet } = iwrfWriter();
  const sweep = (number, gates, channels) =>
    times(16, (n) =>
      pulse(
        16 * number + n,
        times(channels, () => times(gates, () => tone(number + 1, 16)[n])),
        { integers: { 76: number } },
      ),
    );
  const fix = packet(0x111, 256, {}, { 64: 1 });
  fix.writeDoubleLE(9, 144);
  fix.writeDoubleLE(48, 152);
  const nc = await cfRadialOf(
    file(
      'growing.iwrf_ts',
      Buffer.concat([...metadata(), ...sweep(0, 2, 1), ...sweep(1, 5, 2), fix, ...sweep(2, 3, 1)]),
    ),
    'growing',
  );
  const rowOf = (gates, value) => times(5, (gate) => (gate < gates ? near(value, 3) : null));
  expect(nc.VEL.values).toEqual([rowOf(2, 1), rowOf(5, 2), rowOf(3, 3)].flatMap((row) => [row, row]));
  expect([nc.ZDR.values.map((ray) => ray[0]), nc.latitude.values]).toEqual([
    [null, null, 0, 0, null, null],
    [47.5, 47.5, 47.5, 47.5, 48, 48],
  ]);
});
