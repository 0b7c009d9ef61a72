import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { take } from 'rxjs';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { capture, FaultError, InputError, openScope, openSource } from '../../src/index.js';
import { useVirtualTime } from '../support/clock.js';
import { scratchFolder } from '../support/files.js';
import { collect, interleave, RADAR, tone } from '../support/signals.js';

const file = scratchFolder();
const block = (velocityMps, pulses) => interleave([tone(velocityMps, pulses, 9000), tone(0, pulses, 9000)], Int16Array);

/** Each connection plays the next of `scripts`. */
function driverOf(...scripts) {
  const calls = [];
  return {
    calls,
    name: 'my radar',
    settings: { ...RADAR, format: 'ci16_le', gates: 2, hits: 16 },
    open: () => void calls.push('open'),
    start(sink) {
      calls.push('start');
      return scripts.shift()(sink);
    },
    close: () => void calls.push('close'),
  };
}

const raysOf = async (driver, options?) => collect((await openSource(driver, { onWarning() {}, ...options })).rays$);
const velocitiesOf = (rays) => rays.map((ray) => Math.round(ray.velocityMps[0]));

const withLosses = () =>
  driverOf(
    (sink) => {
      sink.samples(block(3, 20));
      sink.gap(2 * 5);
      sink.samples(block(6, 20));
      sink.lost('the cable came out');
    },
    (sink) => {
      sink.samples(block(-7, 16));
      sink.end();
    },
  );

test('a driver is reconnected, and no dwell spans a loss', async () => {
  const driver = withLosses();
  const warnings = [];
  const rays = await raysOf(driver, { onWarning: (message) => warnings.push(message) });
  expect(velocitiesOf(rays)).toEqual([3, 6, -7]);
  expect(rays.map((ray) => ray.gapsBefore)).toMatchObject([[], [{ lostPulses: 5 }], [{ cause: 'disconnect' }]]);
  expect(rays[1].timeSeconds).toBeCloseTo(25 * RADAR.prtSeconds, 9);
  expect(warnings).toEqual(['my radar was lost: the cable came out. Reconnecting.']);
  expect(driver.calls).toEqual(['open', 'start', 'close', 'open', 'start', 'close']);
});

test("a driver's capture holds every sample, and replays with its gaps", async () => {
  const summary = await capture(withLosses(), { out: file('own'), onWarning() {} });
  expect(summary).toMatchObject({ samples: 2 * 56, lostSamples: 10, gaps: { overrun: 1, disconnect: 1 } });
  const sent = Int16Array.of(...block(3, 20), ...block(6, 20), ...block(-7, 16));
  expect(readFileSync(file('own.sigmf-data')).equals(Buffer.from(sent.buffer))).toBe(true);
  expect(velocitiesOf(await raysOf(summary.paths[0]))).toEqual([3, 6, -7]);
});

const whole = new Uint8Array(block(3, 64).buffer);

test.each([
  ['before the first samples', 0, 1, 3],
  ['after an odd byte', 129, 32, 2],
  ['between I and Q', 130, 3, 3],
])('a counted gap %s leaves the gates in their places', async (_place, bytesBefore, lost, dwells) => {
  const driver = driverOf((sink) => {
    sink.samples(whole.subarray(0, bytesBefore));
    sink.gap(lost);
    sink.samples(whole.subarray(bytesBefore + 4 * lost));
    sink.end();
  });
  expect(velocitiesOf(await raysOf(driver))).toEqual(Array(dwells).fill(3));
});

test.each(['same.sigmf-meta', 'same-0002.sigmf-data'])("a capture's processing may not write %s", async (name) => {
  await expect(capture(withLosses(), { out: file('same'), process: file(name) })).rejects.toThrow(/capture itself/);
});

test('an open() or a close() that never returns holds nothing up', async () => {
  useVirtualTime();
  const never = () => new Promise(() => {});
  await expect(raysOf({ ...driverOf(), open: never }, { timeoutSeconds: 0.01 })).rejects.toThrow(/took over/);
  const driver = driverOf((sink) => [sink.samples(block(3, 16)), sink.end()]);
  expect(await raysOf({ ...driver, close: never }, { timeoutSeconds: 0.2 })).toHaveLength(1);
});

test('settings that change over a reconnection apply to what follows', async () => {
  const frequencies = [RADAR.frequencyHz, RADAR.frequencyHz / 2];
  const driver = { ...withLosses(), open: () => ({ frequencyHz: frequencies.shift() }) };
  expect(velocitiesOf(await raysOf(driver))).toEqual([3, 6, -14]);
});

test('a driver that reads in a loop is stopped and closed by unsubscribing', async () => {
  const driver = driverOf(async (sink) => {
    sink.samples(block(3, 32));
    await once(sink.signal, 'abort');
  });
  const source = await openSource(driver);
  await collect(source.rays$.pipe(take(1)));
  await source.close();
  expect(driver.calls).toEqual(['open', 'start', 'close']);
});

test("the scope shows a driver's dwells", async () => {
  const driver = driverOf(() => {});
  const sinks = [];
  const scope = await openScope({ ...driver, start: (sink) => void sinks.push(sink) }, { port: 0, timeoutSeconds: 60 });
  const socket = new WebSocket(scope.url.replace('http', 'ws'), { origin: scope.url.slice(0, -1) });
  const messages = [];
  socket.on('message', (text) => messages.push(JSON.parse(String(text))));
  await once(socket, 'open');
  sinks[0].samples(block(3, 16));
  await expect.poll(() => messages.some(({ kind }) => kind === 'frame')).toBe(true);
  expect(messages[0].source).toBe('my radar');
  await scope.close();
  expect(driver.calls).toEqual(['open', 'close']);
});

const refuse = () => {
  throw new Error('no answer');
};

test.each([
  [{ close: undefined }, InputError, /close must be a function/],
  [{ settings: { gate: 2 } }, InputError, /"gate"/],
  [{ settings: RADAR }, InputError, /format of its samples/],
  [{ start: (sink) => sink.samples(new Float32Array(4)) }, InputError, /gave Float32Array.*ci16_le/],
  [{ start: (sink) => sink.gap(-1) }, InputError, /length of a gap/],
  [{ start: (sink) => sink.gap(4n) }, InputError, /length of a gap/],
  [{ open: refuse }, FaultError, /Cannot open my radar: no answer/],
  [{ start: refuse }, FaultError, /did not start: no answer/],
  [{ start: (sink) => sink.end(new Error('too hot')) }, FaultError, /my radar failed: too hot/],
])("a driver's fault %# is named", async (changes, Kind, message) => {
  const error = await raysOf({ ...driverOf(), ...changes }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Kind);
  expect(error.message).toMatch(message);
});

test('closing a source hides no fault in what it had already taken', async () => {
  const source = await openSource(
    driverOf((sink) => {
      sink.samples(block(3, 16));
      sink.end(new Error('too hot'));
    }),
  );
  await expect(source.rays$.forEach(() => void source.close())).rejects.toThrow(/too hot/);
});
