import { existsSync, statSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { openCfRadial } from '../../src/outputs/cfradial/open.js';
import { runToOutputs } from '../../src/pipeline/run.js';
import { loadScene, PRESETS } from '../../src/simulate/presets.js';
import { sceneFeed } from '../../src/simulate/scene-feed.js';
import { openRadar } from '../../src/sources/open.js';
import { processed, pulsepair, start } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { iwrfWriter } from '../support/iwrf.js';
import { readNetcdf as read } from '../support/netcdf.js';
import { NYQUIST_MPS, times, tone } from '../support/signals.js';

const file = scratchFolder();

const VARIABLES = {
  'f8 time': ['time'],
  'f4 range': ['range'],
  'f4 time': ['azimuth', 'elevation', 'nyquist_velocity', 'prt', 'prt_ratio', 'pulse_width'],
  'i4 time': ['n_samples'],
  f8: ['latitude', 'longitude', 'altitude'],
  i4: ['volume_number'],
  'i4 sweep': ['sweep_number', 'sweep_start_ray_index', 'sweep_end_ray_index'],
  'f4 sweep': ['fixed_angle'],
  'S1 sweep string_length': ['sweep_mode', 'prt_mode'],
  'S1 string_length': ['time_coverage_start', 'time_coverage_end'],
};
const FIELDS = {
  DBZ: ['dbz', 'equivalent_reflectivity_factor'],
  VEL: ['velocity_mps', 'radial_velocity_of_scatterers_away_from_instrument'],
  WIDTH: ['width_mps', 'doppler_spectrum_width'],
  SNR: ['snr_db', 'signal_to_noise_ratio'],
  NCP: ['sqi', 'normalized_coherent_power'],
  DBM: ['power_db', 'log_power'],
  ZDR: ['zdr_db', 'log_differential_reflectivity_hv'],
  PHIDP: ['phidp_deg', 'differential_phase_hv'],
  RHOHV: ['rhohv', 'cross_correlation_ratio_hv'],
  FLAGGED_HITS: ['flagged_hits'],
};
const ATTRIBUTES = 'Conventions version title institution references source history comment instrument_name'.split(' ');

function expectCfRadial(nc, csv) {
  const shapeOf = (name) => [nc[name].type, ...nc[name].dimensions].join(' ');
  for (const [shape, names] of Object.entries(VARIABLES))
    for (const name of names) expect(shapeOf(name), name).toBe(shape);
  expect(Object.keys(nc.attributes)).toEqual(expect.arrayContaining(ATTRIBUTES));
  expect(nc.time.attributes.units).toMatch(/^seconds since \d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
  const [rays, gates] = [nc.time.values.length, nc.range.values.length];
  expect(nc.sweep_end_ray_index.values.at(-1)).toBe(rays - 1);
  expect(nc.range.values).toEqual(csv.range_m.slice(0, gates));
  expect(nc.azimuth.values).toEqual(times(rays, (ray) => expect.closeTo(csv.azimuth_deg[ray * gates], 2)));
  expect(nc.nyquist_velocity.values[0]).toBeCloseTo(NYQUIST_MPS, 4);
  for (const [name, [column, standardName]] of Object.entries(FIELDS)) {
    expect(shapeOf(name)).toBe('f4 time range');
    expect(nc[name].attributes).toMatchObject({
      units: expect.any(String),
      ...(standardName && { standard_name: standardName }),
    });
    const differs = (value, row) =>
      value === null ? !Number.isNaN(csv[column][row]) : !(Math.abs(value - csv[column][row]) < 1e-4);
    expect(nc[name].values.flat().filter(differs), name).toEqual([]);
    expect(nc[name].attributes.ancillary_variables).toBe('QUALITY');
  }
  expect(shapeOf('QUALITY')).toBe('i1 time range');
  expect(nc.QUALITY.values.flat()).toEqual(csv.quality.slice(0, rays * gates));
}

async function storm(name, dwells) {
  const scene = { ...PRESETS.storm, dwells, scan: { ...PRESETS.storm.scan, startAzimuthDeg: 350 } };
  await pulsepair('simulate', file(`${name}.json`, scene), '--out', file(name));
  return file(name);
}

test('netCDF4 and ncdump read what CfRadial requires, with the values of the CSV', async () => {
  const input = await storm('whole', 20);
  await pulsepair('process', input, '--out', file('whole.nc'));
  const nc = await read(file('whole.nc'));
  expect(nc.time.values).toHaveLength(20);
  expect(JSON.stringify(nc.attributes)).toContain('robust');
  expectCfRadial(nc, await processed(input));
});

test('QUALITY is a CF flag variable that holds every sum of bits, in rays that need padding', async () => {
  const { source } = await openRadar(sceneFeed(loadScene({ version: 1, dwells: 7, radar: { gates: 5 } })));
  const output = await openCfRadial(file('bits.nc'), source);
  const bitsOf = (dwell) => times(5, (gate) => (5 * dwell + gate) % 32);
  const write = ({ dwell, ray }) =>
    output.write({ dwell, ray: { ...ray, quality: Uint8Array.from(bitsOf(ray.dwell)) } });
  await runToOutputs(source, [{ ...output, write }]);
  expect((await read(file('bits.nc'))).QUALITY).toMatchObject({
    type: 'i1',
    flag_masks: { type: 'i1', values: [1, 2, 4, 8, 16, 32] },
    attributes: {
      flag_meanings:
        'hits_replaced interference_remains clutter_filtered samples_clipped overlaid_by_another_trip blind_range',
    },
    values: times(7, bitsOf),
  });
});

test('they read the same after a kill in mid-run', async () => {
  const input = await storm('killed', 150);
  const output = file('killed.nc');
  const { child, done } = start('process', input, '--realtime', '--out', output);
  await vi.waitUntil(() => existsSync(output) && statSync(output).size > 3e5, { timeout: 20_000, interval: 20 });
  child.kill('SIGKILL');
  expect((await done).signal).toBe('SIGKILL');
  const nc = await read(output);
  expect(nc.time.values.length).toBeGreaterThan(5);
  expect(nc.time.values.length).toBeLessThan(150);
  expectCfRadial(nc, await processed(input));
});

test('sweeps and the site are recorded, and a sweep with more gates stays in the same file', async () => {
  const { metadata, pulse } = iwrfWriter();
  const pulses = times(64, (n) => {
    const sweep = Math.floor(n / 24);
    return pulse(n, [times(n < 48 ? 3 : 5, () => tone(4, 64)[n])], {
      integers: { 76: sweep },
      floats: { 80: 1 + sweep, 92: n },
    });
  });
  await pulsepair(
    'process',
    file('volume.iwrf_ts', Buffer.concat([...metadata(), ...pulses])),
    '--out',
    file('volume.nc'),
  );
  const values = async (name) =>
    Object.fromEntries(Object.entries(await read(file(name))).map(([key, { values }]) => [key, values]));
  expect(await values('volume.nc')).toMatchObject({
    latitude: 47.5,
    altitude: 900,
    time_coverage_start: '2023-11-14T22:13:20Z',
    sweep_number: [0, 1, 2],
    sweep_start_ray_index: [0, 3, 6],
    sweep_end_ray_index: [2, 5, 7],
    fixed_angle: [1, 2, 3],
    sweep_mode: times(3, () => 'azimuth_surveillance'),
  });
  expect((await values('volume.nc')).VEL.slice(6)).toEqual(times(2, () => times(5, () => expect.closeTo(4, 3))));
});

test('a fixed antenna takes its pointing and site from the profile', async () => {
  const profile = file('site.json', {
    version: 1,
    settings: { azimuthDeg: 10, elevationDeg: 90, latitudeDeg: -33.5, longitudeDeg: 151, altitudeMetres: 20 },
  });
  const { stderr } = await pulsepair('process', 'fixtures/rain', '--profile', profile, '--out', file('fixed.nc'));
  const nc = await read(file('fixed.nc'));
  expect([nc.azimuth.values[0], nc.elevation.values[0], nc.latitude.values, nc.sweep_mode.values], stderr).toEqual([
    10,
    90,
    -33.5,
    ['vertical_pointing'],
  ]);
});
