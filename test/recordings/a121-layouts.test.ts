import { readFileSync } from 'node:fs';
import h5wasm from 'h5wasm/node';
import { beforeAll, expect, test } from 'vitest';
import { openSource } from '../../src/index.js';
import { scratchFolder } from '../support/files.js';
import { contentsOf, raysOf, times } from '../support/signals.js';

const file = scratchFolder();
const subsweeps = [
  { start_point: 100, num_points: 2, step_length: 4 },
  { start_point: 400, num_points: 1, step_length: 1 },
];
let written = 0;

beforeAll(() => h5wasm.ready);

/** Two frames of four sweeps at 1 kHz. A sample's real part is 100·session + its point. */
function recordingOf(sessions, sensor = {}, ticks = [5000, 5100]) {
  const path = file(`${written++}.h5`);
  const h5 = new h5wasm.File(path, 'w');
  const put = (name, data, more?) => {
    const folders = name.split('/');
    const leaf = folders.pop();
    const group = folders.reduce(
      (at, folder) => (at.keys().includes(folder) ? at.get(folder) : at.create_group(folder)),
      h5,
    );
    group.create_dataset({ name: leaf, data, ...more });
  };
  put('server_info', JSON.stringify({ ticks_per_second: 1000 }));
  sessions.forEach((session, index) => {
    const entry = `${session}/group_0/entry_0`;
    put(`${session}/session_config`, JSON.stringify({ groups: [{ 1: { sweep_rate: 1000, subsweeps, ...sensor } }] }));
    put(`${entry}/sensor_id`, 1);
    put(`${entry}/metadata`, JSON.stringify({ base_step_length_m: 0.0025, max_sweep_rate: 2000 }));
    put(`${entry}/result/tick`, Float64Array.from(ticks));
    for (const name of ['frame_delayed', 'data_saturated']) put(`${entry}/result/${name}`, new Int8Array(2));
    const parts = new Map([
      ['real', Int16Array.from(times(24, (k) => 100 * index + (k % 3)))],
      ['imag', new Int16Array(24)],
    ]);
    put(`${entry}/result/frame`, parts, {
      shape: [2, 4, 3],
      dtype: [
        ['real', '<h'],
        ['imag', '<h'],
      ],
    });
  });
  h5.close();
  return path;
}

const firstSweep = ({ pulses: [{ channels, radar }] }) =>
  [...radar.rangeMetres].map((range, gate) => [range, channels[0][2 * gate]]);

test.each(['session', 'sessions/session_0'])(
  'layout %s: subsweeps lie side by side, and frames keep their times',
  async (session) => {
    const contents = await contentsOf(recordingOf([session]));
    expect(firstSweep(contents)).toEqual([
      [0.25, 0],
      [0.26, 1],
      [1, 2],
    ]);
    expect(contents.seconds.map((seconds) => Math.round(1000 * seconds))).toEqual([0, 1, 2, 3, 100, 101, 102, 103]);
  },
);

test('one subsweep can be chosen', async () => {
  expect(firstSweep(await contentsOf(recordingOf(['session']), { subsweep: 1 }))).toEqual([[1, 2]]);
});

test('several sessions must be chosen from', async () => {
  const path = recordingOf(['sessions/session_0', 'sessions/session_1']);
  await expect(openSource(path)).rejects.toThrow('--entry: 0/0/1, 1/0/1');
  expect(firstSweep(await contentsOf(path, { entry: '1/0/1' }))[0]).toEqual([0.25, 100]);
});

test('a dwell spans frames only in continuous mode, and not where one is missing', async () => {
  const options = { settings: { hits: 8 } };
  await expect(openSource(recordingOf(['session']), options)).rejects.toThrow(/separate frames of 4/);
  expect(
    await raysOf(recordingOf(['session'], { continuous_sweep_mode: true }, [2 ** 32 - 2, 2]), options),
  ).toHaveLength(1);
  expect(await raysOf(recordingOf(['session'], { continuous_sweep_mode: true }, [0, 8]), options)).toHaveLength(0);
});

test('with no sweep rate it asks for --prt', async () => {
  const path = recordingOf(['session'], { sweep_rate: null });
  await expect(openSource(path)).rejects.toThrow(/--prt.*fixes no sweep rate.*500 µs/);
  expect(await raysOf(path, { settings: { prtSeconds: 5e-4 } })).toHaveLength(2);
});

test('a truncated file is named as such', async () => {
  await expect(openSource(file('cut.h5', readFileSync(recordingOf(['session'])).subarray(0, 3000)))).rejects.toThrow(
    /damaged or truncated/,
  );
});
