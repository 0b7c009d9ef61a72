import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { frameOf } from '../../src/scope/frame.js';
import { serveScope } from '../../src/scope/server.js';
import { ScopeSession } from '../../src/scope/session.js';
import { openBytes } from '../../src/sources/open.js';
import { scratchFolder } from '../support/files.js';
import { processor } from '../support/processor.js';
import { dwellOf, NYQUIST_MPS, times, tone } from '../support/signals.js';

const file = scratchFolder();

async function scope() {
  const session = new ScopeSession(await openBytes('fixtures/neighbour', { realtime: true }), {
    folder: file(''),
    onWarning() {},
  });
  const server = await serveScope(session, 0);
  onTestFinished(() => server.close().then(() => session.close()));
  const { origin } = new URL(server.url);
  const connect = (options = { origin }) => new WebSocket(server.url.replace('http', 'ws'), options);
  return { session, origin, connect };
}

test('it serves its own files to its own host and origin, and nothing else', async () => {
  const { origin, connect } = await scope();
  const statusOf = async (path, headers = {}) =>
    (await once(get(origin, { path, headers }), 'response'))[0].resume().statusCode;
  expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect([await statusOf('/'), await statusOf('/main.js'), await statusOf('/../package.json')]).toEqual([
    200, 200, 404,
  ]);
  expect([
    await statusOf('/', { host: 'rebound.example' }),
    await statusOf('/', { origin: 'http://other.example' }),
  ]).toEqual([403, 403]);
  for (const options of [
    {},
    { origin: 'http://other.example' },
    { origin: 'http://rebound.example', headers: { host: 'rebound.example' } },
  ]) {
    await expect(once(connect(options), 'open')).rejects.toThrow(/403/);
  }
});

test.each([
  '{"kind":"record","isOn":true,"path":"elsewhere"}',
  '{"kind":"control","controls":{"thr1Db":-1}}',
  'nonsense',
])('%s is refused', async (text) => {
  const { session, connect } = await scope();
  const socket = connect();
  await once(socket, 'open');
  socket.send(text);
  expect([(await once(socket, 'close'))[0], session.status.isRecording]).toEqual([1008, false]);
});

test('a page that never draws gets one frame, and the recording gets every sample', async () => {
  const { session, connect } = await scope();
  const socket = connect();
  const kinds = [];
  socket.on('message', (data) => kinds.push(JSON.parse(data).kind));
  await once(socket, 'open');
  socket.send('{"kind":"record","isOn":true}');
  await expect.poll(() => session.status.isRecording).toBe(true);
  await session.run();
  await session.close();
  expect(kinds.filter((kind) => kind === 'frame')).toHaveLength(1);
  const recorded = readdirSync(file('')).find((name) => name.endsWith('.sigmf-data'));
  expect(readFileSync(file(recorded)).equals(readFileSync('fixtures/neighbour.sigmf-data'))).toBe(true);
});

test('a frame keeps the quality of gates that it has no room to show, and gives the chosen gate its own', () => {
  const gates = times(1024, (gate) => tone(3, 8, gate % 2 ? 0.01 : 1));
  const dwell = { ...dwellOf(gates), flags: new Uint8Array(8 * 1024), quality: new Uint8Array(1024) };
  dwell.quality.set([4, 2], 600);
  const { gates: shown, quality, markedShares, chosen } = frameOf(processor, dwell, { detector: 'none' }, 601);
  expect([shown[300], chosen.quality]).toEqual([600, 2]);
  expect(quality.after).toEqual(times(512, (cell) => (cell === 300 ? 6 : 0)));
  expect(markedShares).toEqual({ 1: 0, 2: 1 / 1024, 4: 1 / 1024, 8: 0, 16: 0, 32: 0 });
});

test.each([false, true])("a tone's spectrum peaks at its velocity and power, with swapIq %s", (swapIq) => {
  const echo = tone(NYQUIST_MPS / 4, 32, 0.1).map(([i, q]) => (swapIq ? [q, i] : [i, q]));
  const { velocitiesMps, spectrumDb } = frameOf(processor, dwellOf([echo], { swapIq }), { detector: 'none' }, 0).chosen;
  const peak = Math.max(...spectrumDb.after.map((db) => db ?? -999));
  expect([peak, velocitiesMps[spectrumDb.after.indexOf(peak)]]).toEqual([
    expect.closeTo(-20, 2),
    expect.closeTo(NYQUIST_MPS / 4, 5),
  ]);
});
