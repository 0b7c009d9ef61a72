import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import files from 'node:fs/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { capture, openSource, writeOutputs } from '../../src/index.js';
import { pulsepair, start } from '../support/command.js';
import { runOf } from '../support/devices.js';
import { parseCsv, scratchFolder } from '../support/files.js';
import { interleave, RADAR, tone } from '../support/signals.js';

const file = scratchFolder();
const settings = { ...RADAR, format: 'ci16_le', gates: 2, hits: 16, detector: 'none' };
const block = (velocityMps, pulses) => interleave([tone(velocityMps, pulses, 9000), tone(0, pulses, 9000)], Int16Array);
const driverOf = (start) => ({ name: 'radar', settings, start, close() {} });
const numbersOf = ({ rays }) =>
  rays.map((ray) => [Number(ray.timeSeconds.toFixed(5)), ray.velocityMps[0], ray.gapsBefore.length]);

afterEach(() => vi.restoreAllMocks());

test.each(['SIGINT', 'SIGTERM'])('%s on a pipe finishes the outputs', async (signal) => {
  const flags = '--format ci16_le --frequency 5.3GHz --prt 1ms --gates 2 --hits 16 --out -'.split(' ');
  const { child, seen, done } = start('process', '-', ...flags, '--out', file(`${signal}.csv`));
  child.stdin.write(Buffer.from(block(3, 64).buffer));
  await expect.poll(() => seen.stdout).toMatch(/^3,/m);
  child.kill(signal);
  expect((await done).status).toBe(0);
  expect(parseCsv(readFileSync(file(`${signal}.csv`), 'utf8')).dwell).toHaveLength(8);
});

test('metadata that another program holds for a while costs no sample', async () => {
  const { rename } = files;
  let calls = 0;
  const held = Object.assign(new Error('held'), { code: 'EPERM' });
  vi.spyOn(files, 'rename').mockImplementation((...paths) =>
    [1, 3, 4].includes(++calls) ? Promise.reject(held) : rename(...paths),
  );
  await capture(block(3, 64), { settings, out: file('held') });
  expect(calls).toBeGreaterThan(4);
  expect((await runOf(file('held'))).tally.pulses).toBe(64);
});

test('neither simulate nor process replaces a capture, but both replace their own results', async () => {
  await capture(block(3, 64), { settings, out: file('field') });
  await expect(writeOutputs('fixtures/noise', { out: file('field.sigmf-meta') })).rejects.toThrow(
    /cannot be made again/,
  );
  symlinkSync(file('field.sigmf-data'), file('link.sigmf-data'));
  await expect(writeOutputs('fixtures/noise', { out: file('link.sigmf-meta') })).rejects.toThrow(/field.sigmf-meta/);
  expect((await pulsepair('simulate', 'noise', '--out', file('field'))).status).toBe(2);
  expect((await runOf(file('field'))).tally.pulses).toBe(64);
  for (const _ of [1, 2]) await writeOutputs('fixtures/noise', { out: file('result.sigmf-meta') });
});

test('a device that never comes back is a fault, and the gap at the end replays', async () => {
  const stop = new AbortController();
  const driver = driverOf((sink) => [sink.samples(block(3, 32)), sink.lost('unplugged')]);
  const capturing = capture(driver, { out: file('lost'), signal: stop.signal, onWarning: () => stop.abort() });
  await expect(capturing).rejects.toThrow(/had not come back/);
  expect((await runOf(file('lost'))).tally).toMatchObject({ pulses: 32, gaps: { disconnect: 1 } });
});

test('the parts of a capture replay as the whole would, on one clock', async () => {
  const driver = driverOf((sink) => [
    sink.samples(block(3, 70)),
    sink.gap(10),
    sink.samples(block(-5, 70)),
    sink.end(),
  ]);
  await capture(driver, { out: file('whole') });
  const { paths } = await capture(driver, { out: file('parts/site'), rotateBytes: 8 * 25 });
  expect(paths).toHaveLength(6);
  const expected = numbersOf(await runOf(file('whole')));
  for (const input of [file('parts/site'), file('parts'), paths])
    expect(numbersOf(await runOf(input))).toEqual(expected);
  const first = await runOf(paths[0]);
  expect([first.tally.pulses, first.warnings]).toEqual([25, [expect.stringMatching(/first of 6 parts/)]]);
});

test('parts with no start time join too, and a missing one is named', async () => {
  const { paths } = await capture(block(3, 128), { settings, out: file('timeless'), rotateBytes: 8 * 25 });
  expect(numbersOf(await runOf(file('timeless')))).toEqual(numbersOf(await runOf(block(3, 128), { settings })));
  rmSync(paths[2]);
  const { rays, warnings } = await runOf(file('timeless'));
  expect(warnings).toEqual([expect.stringMatching(/25 ms are missing between .*0002.* and .*0004/)]);
  expect(rays.at(-1).timeSeconds).toBeCloseTo(0.107, 9);
});

test('a stored capture of extension 1.1.0 opens whole', async () => {
  const { rays, tally } = await runOf('test/stored/sigmf-1.1.0/parts');
  expect([tally.pulses, tally.gapCount]).toEqual([32, 0]);
  for (const ray of rays)
    expect([ray.velocityMps[0], ray.powerDb[0]]).toEqual([expect.closeTo(3, 2), expect.closeTo(-6.02, 1)]);
});

test('files with no times are read in order with a gap between, and may not end inside a pulse', async () => {
  mkdirSync(file('bare'));
  for (const [number, velocityMps] of [
    [10, -5],
    [9, 3],
  ])
    file(`bare/${number}.cs16`, Buffer.from(block(velocityMps, 20).buffer));
  file('bare/notes.txt', 'Two passes');
  expect(numbersOf(await runOf(file('bare'), { settings }))).toEqual([
    [0, expect.closeTo(3, 2), 0],
    [0.02, expect.closeTo(-5, 2), 1],
  ]);
  file('bare/1.cs16', Buffer.alloc(12));
  await expect(runOf(file('bare'), { settings })).rejects.toThrow(/ends inside a pulse/);
  file('bare/drf_properties.h5', '');
  await expect(openSource(file('bare'))).rejects.toThrow(/Digital RF/);
});

test("another capture with a part's name is not joined, and a lost last part is noticed", async () => {
  for (const out of ['one', 'one-0002']) await capture(block(3, 32), { settings, out: file(out) });
  expect((await runOf(file('one'))).tally.pulses).toBe(32);
  const { paths } = await capture(block(3, 75), { settings, out: file('short'), rotateBytes: 8 * 25 });
  rmSync(paths[2]);
  expect((await runOf(file('short'))).warnings).toEqual([expect.stringMatching(/goes on after .*short-0002/)]);
});

test("a device's warnings are heard again on replay", async () => {
  const driver = driverOf((sink) => [sink.samples(block(3, 32)), sink.warn('samples went missing'), sink.end()]);
  await capture(driver, { out: file('warned'), onWarning() {} });
  expect((await runOf(file('warned'))).warnings).toEqual(['While it was recorded: radar: samples went missing']);
});
