import { setImmediate } from 'node:timers/promises';
import { lastValueFrom, Subject, tap } from 'rxjs';
import { expect, test } from 'vitest';
import { processingFor, toDwells } from '../../src/pipeline/chain.js';
import { Processor } from '../../src/pipeline/processor.js';
import { Tally } from '../../src/pipeline/tally.js';
import { DwellPool } from '../../src/pipeline/threads/pool.js';
import { DEFAULT_SETTINGS } from '../../src/profile/settings.js';
import { Random } from '../../src/simulate/random.js';
import { times } from '../support/signals.js';

const [HITS, GATES, KINDS] = [16, 256, 5];
const RADAR = {
  format: 'ci16_le',
  frequencyHz: 5.3e9,
  prtSeconds: 1e-3,
  gateSpacingMetres: 60,
  gates: GATES,
  hits: HITS,
};

/** Noise, with steady echoes in some gates and a spike in one sample of 97. */
function samplesOf(random, channels) {
  return new Int16Array(2 * HITS * GATES * channels).map(
    (_, k) => 200 * (random.uniform() - 0.5) + ((k % (2 * GATES)) % 40 === 0 ? 2000 : 0) + (k % 97 === 0 ? 9000 : 0),
  );
}

/** Sends dwells, all from one piece of memory, until `away` of them have been left to other threads. */
async function runPool(given, isServing, away, end = (items) => items.complete()) {
  const settings = { ...DEFAULT_SETTINGS, ...RADAR, ...given };
  const random = new Random(15);
  const kinds = times(KINDS, () => samplesOf(random, settings.channels));
  const { process } = processingFor(settings, new Processor(), false);
  const pool = new DwellPool(settings, { threads: 3, isServing });
  const [items, memory, rays] = [new Subject(), kinds[0].slice(), []];
  let [sent, here, misplaced] = [0, 0, 0];
  const outcome = lastValueFrom(
    items.pipe(
      toDwells('test', new Tally(), () => {}),
      pool.map((dwell) => {
        here++;
        return process(dwell);
      }),
      tap(({ dwell, ray }) => {
        misplaced += Number(dwell.channels[0][1] !== kinds[ray.dwell % KINDS][1]);
        rays.push(ray);
      }),
    ),
  ).catch((error) => error);
  items.next({ kind: 'settings', settings });
  while (sent - here < away) {
    memory.set(kinds[sent++ % KINDS]);
    items.next({ kind: 'bytes', bytes: new Uint8Array(memory.buffer) });
    if (sent % 40 === 0) await Promise.all([pool.drained(), setImmediate()]);
  }
  end(items);
  return { outcome: await outcome, rays, sent, misplaced };
}

test.each([
  [{ clutter: 'adaptive' }, false],
  [{ channels: 2, detector: 'hattori', secondPrtSeconds: 1.5e-3 }, true],
  [{ waveform: 'barker13', pulseWidthSeconds: 5.2e-6, detector: 'none' }, false],
])('with %j, other threads give the rays of this one, in order and bit for bit', async (settings, isServing) => {
  const { rays, sent, misplaced } = await runPool(settings, isServing, 60);
  expect(rays.map(({ dwell }) => dwell)).toEqual(times(sent, (k) => k));
  expect([misplaced, new Set(rays.map(({ radar }) => radar)).size]).toEqual([0, 1]);
  const timeless = ({ dwell, timeSeconds, middleSeconds, ...rest }) => rest;
  for (const ray of rays.slice(-40)) expect(timeless(ray)).toEqual(timeless(rays[ray.dwell % KINDS]));
});

test('a fault of the input comes after every dwell that was read before it', async () => {
  const fault = new Error('unplugged');
  const { outcome, rays, sent } = await runPool({ detector: 'none' }, true, 5, (items) => items.error(fault));
  expect([outcome, rays.length]).toEqual([fault, sent]);
});
