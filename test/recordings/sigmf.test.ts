import { buffer } from 'node:stream/consumers';
import { pack } from 'tar-stream';
import { expect, test } from 'vitest';
import { bytesOf } from '../../src/core/iq.js';
import { openSource } from '../../src/index.js';
import { scratchFolder } from '../support/files.js';
import { contentsOf, raysOf, times } from '../support/signals.js';

const file = scratchFolder();
const values = times(48, (k) => k / 64);
const data = bytesOf(Float32Array.from(values));
const first = { 'core:sample_start': 0, 'core:frequency': 5.3e9, 'core:datetime': '2024-01-01T00:00:00Z' };
const later = (keys) => ({ 'core:sample_start': 8, 'core:frequency': 5.3e9, ...keys });

const metadata = (global = {}, captures = [first]) => ({
  global: {
    'core:datatype': 'cf32_le',
    'core:version': '1.2.0',
    'pulsepair:settings': { prtSeconds: 0.001, gates: 2, hits: 3 },
    ...global,
  },
  captures,
  annotations: [],
});

function pair(global?, captures?, samples = data) {
  file('x.sigmf-data', samples);
  return file('x.sigmf-meta', metadata(global, captures));
}

function archive(members) {
  const tar = pack();
  for (const [name, contents] of Object.entries(members)) tar.entry({ name }, contents);
  tar.finalize();
  return buffer(tar);
}

test.each(['x', 'x.sigmf-meta', 'x.sigmf-data'])('a pair opens as %s', async (name) => {
  pair();
  expect(await contentsOf(file(name))).toMatchObject({ values, gaps: [], warnings: [] });
});

test('an archive is known by its content, with the data first and a long name', async () => {
  const stem = `${'long'.repeat(40)}/é`;
  const bytes = await archive({ [`${stem}.sigmf-data`]: data, [`${stem}.sigmf-meta`]: JSON.stringify(metadata()) });
  expect((await contentsOf(file('renamed.bin', bytes))).values).toEqual(values);
});

test('an archive of several recordings asks which, and a truncated one gives what it has', async () => {
  const meta = JSON.stringify(metadata({ 'pulsepair:sample_count': 24 }));
  const bytes = await archive({
    'a.sigmf-meta': meta,
    'a.sigmf-data': Buffer.alloc(192),
    'b.sigmf-meta': meta,
    'b.sigmf-data': data,
  });
  await expect(openSource(file('two.sigmf', bytes))).rejects.toThrow(/--entry: a, b/);
  const cut = await contentsOf(file('two.sigmf', bytes.subarray(0, bytes.indexOf(data) + 96)), { entry: 'b' });
  expect(cut).toMatchObject({ values: values.slice(0, 24), warnings: [expect.stringMatching(/12 samples shorter/)] });
});

test.each([
  ['the global index jumps', { 'core:global_index': 14 }, [{ lostPulses: 3 }], 0.007],
  ['the global index keeps step', { 'core:global_index': 8 }, [], 0.004],
  ['the time jumps', { 'core:datetime': '2024-01-01T00:00:02.5Z' }, [{ cause: 'segment' }], 2.5],
  ['the time keeps step', { 'core:datetime': '2024-01-01T00:00:00.004000000Z' }, [], 0.004],
])('a second capture where %s', async (_, keys, gaps, resumeSeconds) => {
  const contents = await contentsOf(pair({}, [first, later(keys)]));
  expect(contents).toMatchObject({ values, gaps });
  expect(contents.seconds[4]).toBeCloseTo(resumeSeconds, 6);
});

test('a change of frequency ends the dwell and changes the Nyquist velocity', async () => {
  const rays = await raysOf(pair({}, [first, later({ 'core:frequency': 10.6e9 })]));
  expect(rays.map(({ timeSeconds, nyquistMps }) => [timeSeconds, nyquistMps.toFixed(2)])).toEqual([
    [0, '14.14'],
    [0.004, '7.07'],
    [0.007, '7.07'],
  ]);
});

test('a non-conforming dataset loses its headers and trailer', async () => {
  file(
    'odd.dat',
    Buffer.concat([
      Buffer.alloc(5, 255),
      data.subarray(0, 64),
      Buffer.alloc(3, 255),
      data.subarray(64),
      Buffer.alloc(21, 255),
    ]),
  );
  const captures = [{ ...first, 'core:header_bytes': 5 }, later({ 'core:header_bytes': 3 })];
  expect(await contentsOf(pair({ 'core:dataset': 'odd.dat', 'core:trailing_bytes': 21 }, captures))).toMatchObject({
    values,
    warnings: [],
  });
});

test('two channels are taken apart', async () => {
  const { pulses } = await contentsOf(pair({ 'core:num_channels': 2 }));
  expect([...pulses[0].channels[1].subarray(0, 4)]).toEqual([2, 3, 6, 7].map((k) => values[k]));
});

test.each([
  [{ 'core:datatype': 'rf32_le' }, /real-valued/],
  [{ 'core:datatype': 'cf16_le' }, /unknown core:datatype/],
  [{ 'core:metadata_only': true }, /metadata only/],
  [{ 'core:dataset': '../elsewhere' }, /bare file name/],
  [{ 'core:dataset': 'gone.dat' }, /gone.dat is missing/],
  [{ 'core:extensions': [{ name: 'exotic', version: '1.0.0', optional: false }] }, /extension "exotic"/],
  [{ 'core:extensions': [{ name: 'pulsepair', version: '2.0.0', optional: true }] }, /Upgrade/],
  [{ 'pulsepair:settings': { gates: 1e9 } }, /at most 65536/],
  [{ 'pulsepair:settings': { gates: 2 } }, /Pass --prt/],
  [{ 'core:description': ' '.repeat(2 ** 24) }, /limit is 16777216/],
])('fault %# in the metadata is refused', async (global, message) => {
  await expect(openSource(pair(global))).rejects.toThrow(message);
});
