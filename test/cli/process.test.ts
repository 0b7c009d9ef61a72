import { existsSync, linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { bytesOf } from '../../src/core/iq.js';
import { processed, pulsepair, start } from '../support/command.js';
import { parseCsv, scratchFolder } from '../support/files.js';
import { interleave, times, tone } from '../support/signals.js';

const file = scratchFolder();
const samples = bytesOf(interleave([tone(5, 64, 0.5), times(64, () => [0, 0])]));
const input = file('tone.cf32', samples);
const radar = ['--frequency', '5.3GHz', '--prt', '1ms', '--gates', 2, '--gate-spacing', 150];
const leftovers = () => readdirSync(file('')).filter((name) => name.includes('partial'));

test('CSV has the fixed columns, with missing values empty', async () => {
  const { stdout, stderr } = await pulsepair('process', input, ...radar);
  const [header, , silentGate] = stdout.split('\n');
  expect(header).toBe('dwell,time_s,gate,range_m,power_db,snr_db,velocity_mps,width_mps,sqi,flagged_hits,quality');
  expect(silentGate).toBe('0,0,1,150,,,,,,0,0');
  const { time_s, power_db, velocity_mps } = parseCsv(stdout);
  expect([time_s[2], power_db[2], velocity_mps[2]]).toEqual([0.032, -6.0206, expect.closeTo(5, 4)]);
  expect(stderr).toMatch(/Nyquist velocity +14.14 m\/s/);
});

test('standard input gives what the file gives', async () => {
  const { child, done } = start('process', '-', '--format', 'cf32_le', ...radar);
  child.stdin.end(samples);
  expect(parseCsv((await done).stdout)).toEqual(await processed(input, ...radar));
});

test('one run writes CSV, JSON Lines and a picture', async () => {
  const { stdout } = await pulsepair(
    'process',
    'fixtures/paper',
    ...['a.csv', 'a.jsonl', 'a.png'].flatMap((name) => ['--out', file(name)]),
  );
  expect(stdout).toBe('');
  const csv = parseCsv(readFileSync(file('a.csv'), 'utf8'));
  const rays = readFileSync(file('a.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(rays.flatMap((ray) => ray.snr_db.map((value) => value ?? Number.NaN))).toEqual(csv.snr_db);
  expect(decode(readFileSync(file('a.png'))).width).toBeGreaterThan(900);
});

test('clipped samples and left-over pulses are in the summary', async () => {
  const clipping = Int16Array.from({ length: 140 }, (_, k) => (k < 6 ? 32_767 : 5));
  const { stderr } = await pulsepair('process', file('loud.cs16', clipping), ...radar);
  expect(stderr).toMatch(/Clipped +3 samples.*35 read, 0 lost, 3 left over/s);
});

test('a truncated file gives every whole dwell and a warning', async () => {
  const { status, stdout, stderr } = await pulsepair('process', file('cut.cf32', samples.subarray(0, -13)), ...radar);
  expect([status, parseCsv(stdout).dwell]).toEqual([0, [0, 0]]);
  expect(stderr).toMatch(/warning: .*truncated/);
});

test.each([
  [[file('empty.cf32', ''), ...radar], /empty/],
  [[file('what.bin', 'some text'), ...radar], /not a recording of a known kind.*--format/],
  [[file('absent.cf32'), ...radar], /no such file/],
  [['docs/devices', ...radar], /folder with no recordings/],
  [[input], /--frequency/],
  [[input, ...radar, '--hits', 2], /--hits must be at least 3/],
  [[input, ...radar, '--hits', 4097], /at most 4096/],
  [[input, ...radar, '--hits', 128], /64 whole pulses/],
  [[input, ...radar, '--hits', 4096, '--gates', 65_536], /limit/],
  [[input, ...radar, '--prt', 0], /--prt must be at least/],
  [[input, ...radar, '--detector', 'magic'], /must be one of none/],
  [[input, ...radar, '--out', file('x.doc')], /\.csv/],
  [[input, ...radar, '--out', `${input}/where.csv`], /not a folder/],
  [[input, '--hist', 3], /--hits/],
])('bad usage %# exits 2 with its cause', async (args, message) => {
  const { status, stdout, stderr } = await pulsepair('process', ...args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr.trim().split('\n').length).toBeLessThanOrEqual(2);
});

test('an output never overwrites an input, under any name', async () => {
  linkSync(input, file('alias.csv'));
  expect((await pulsepair('process', input, ...radar, '--out', file('alias.csv'))).status).toBe(2);
  expect(readFileSync(input).equals(samples)).toBe(true);
});

test('a failed run leaves the earlier result, and no litter', async () => {
  const earlier = file('earlier.csv', 'precious');
  expect((await pulsepair('process', input, ...radar, '--hits', 128, '--out', earlier)).status).toBe(2);
  expect([readFileSync(earlier, 'utf8'), leftovers()]).toEqual(['precious', []]);
});

test('so does an interrupted one', async () => {
  const earlier = file('earlier.csv', 'precious');
  const { child, done } = start('process', input, ...radar, '--prt', 1, '--realtime', '--out', earlier);
  await expect.poll(leftovers).toHaveLength(1);
  child.kill('SIGINT');
  expect((await done).status).toBe(130);
  expect([readFileSync(earlier, 'utf8'), leftovers()]).toEqual(['precious', []]);
});

test('a pipe that is interrupted inside a pulse is not called truncated', async () => {
  const { child, done } = start('process', '-', '--format', 'ci8', '--frequency', '5GHz', '--prt', '1ms', '--gates', 7);
  child.stdin.write(Buffer.alloc(2 * 7 * 64 + 3, 5));
  child.stdout.once('data', () => child.kill('SIGINT'));
  expect(await done).toMatchObject({ status: 0, stderr: expect.not.stringContaining('truncated') });
});

test('a closed pipe ends quietly', async () => {
  const { child, done } = start('process', 'fixtures/neighbour', '--hits', 3);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ status: 0, stderr: '' });
});

test.skipIf(!existsSync('/dev/full'))('a full disk is reported', async () => {
  symlinkSync('/dev/full', file('full.csv'));
  expect(await pulsepair('process', input, ...radar, '--out', file('full.csv'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/disk is full/),
  });
});

test('the demo prints an error for each detector, and draws', async () => {
  const { stdout } = await pulsepair('demo', '--out', file('demo.png'));
  const errorOf = (name) => Number(new RegExp(`^${name} +([\\d.]+) m/s`, 'm').exec(stdout)[1]);
  expect(errorOf('hattori')).toBeLessThan(errorOf('none') / 2);
  expect(errorOf('robust')).toBeLessThan(errorOf('hattori') / 2);
  expect(decode(readFileSync(file('demo.png'))).height).toBeGreaterThan(600);
});

test('evaluate writes its figures and their numbers', async () => {
  await pulsepair(
    'evaluate',
    '--trials',
    20,
    '--sir',
    '-30,0',
    '--spoiled',
    '4-5',
    '--hits',
    16,
    '--out',
    file('figures'),
  );
  const names = ['shares', 'error', 'histogram'].flatMap((kind) => [`${kind}-conventional.png`, `${kind}-hattori.png`]);
  expect(readdirSync(file('figures'))).toEqual(expect.arrayContaining([...names, 'histograms.csv']));
  expect(readFileSync(file('figures/scores.csv'), 'utf8')).toContain('none,-30,87.500,0.000,12.500');
});

test('--censor adds up when it is repeated, and refuses what it does not know', async () => {
  const { quality, power_db } = await processed(
    'fixtures/clutter',
    '--clutter',
    'adaptive',
    '--censor',
    'clutter',
    '--censor',
    'replaced',
  );
  expect(new Set(quality)).toEqual(new Set([0, 1, 4, 5]));
  expect(power_db.map(Number.isNaN)).toEqual(quality.map((bits) => bits > 0));
  for (const names of ['wifi', ','])
    expect(await pulsepair('process', 'fixtures/rain', '--censor', names)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--censor.*interference/),
    });
  expect(
    (await pulsepair('process', 'fixtures/rain', '--detector', 'none', '--censor', 'interference')).stderr,
  ).toMatch(/Only robust marks/);
});
