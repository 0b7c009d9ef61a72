import { from } from 'rxjs';
import { expect, test } from 'vitest';
import { estimateMoments } from '../../src/index.js';
import { Random } from '../../src/simulate/random.js';
import { collect, framed, times } from '../support/signals.js';

/** Each leg is a number of pulses, and how far azimuth and elevation move in them. The encoder jitters by ±0.02°. */
async function raysAlong([azimuth, elevation], legs, settings = {}) {
  const random = new Random(1);
  const angles = legs.flatMap(([pulses, turn, rise]) =>
    times(pulses, () => {
      [azimuth, elevation] = [azimuth + turn / pulses, elevation + rise / pulses];
      return [(azimuth + 720) % 360, elevation].map((angle) => angle + 0.04 * (random.uniform() - 0.5));
    }),
  );
  const [azimuthDeg, elevationDeg] = [0, 1].map((axis) => Float64Array.from(angles, (pair) => pair[axis]));
  const bytes = Buffer.from(new Float32Array(2 * angles.length).fill(1).buffer);
  const { dwells } = await framed({ gates: 1, hits: 16, ...settings }, [
    { kind: 'bytes', bytes, stamps: { azimuthDeg, elevationDeg } },
  ]);
  return collect(from(dwells).pipe(estimateMoments()));
}

/** The volume and the held angle of each sweep, by its steady rays. */
function sweepsOf(rays, held = 'elevationDeg') {
  const steady = rays.filter((ray) => !ray.isTransition);
  return [...new Set(rays.map((ray) => ray.sweep))].map((sweep) => {
    const own = steady.filter((ray) => ray.sweep === sweep);
    return [own.at(-1)?.volume, Number(own[own.length >> 1]?.[held].toFixed(1))];
  });
}

const TURN = [1441, 355, 0];

test('an antenna that climbs as it turns makes a sweep at each elevation, and a new volume when it is back down', async () => {
  const rays = await raysAlong([10, 0.5], [TURN, [100, 25, 1], TURN, [170, 42, 3], TURN, [200, 50, -4], TURN]);
  expect(sweepsOf(rays)).toEqual([
    [0, 0.5],
    [0, 1.5],
    [0, 4.5],
    [1, 0.5],
  ]);
  const climbing = rays.filter(({ elevationDeg }) => elevationDeg > 1.8 && elevationDeg < 4.2);
  expect(climbing.every((ray) => ray.isTransition)).toBe(true);
});

test('each full turn, and each leg of a sector, is a sweep', async () => {
  expect(sweepsOf(await raysAlong([10, 0.5], [[2880, -720, 0]]))).toHaveLength(2);
  expect(
    sweepsOf(
      await raysAlong(
        [10, 0.5],
        [
          [640, 40, 0],
          [640, -40, 0],
          [640, 40, 0],
        ],
      ),
    ),
  ).toHaveLength(3);
});

test('RHIs are told apart by their azimuth', async () => {
  const rays = await raysAlong(
    [120, 0],
    [
      [800, 0, 40],
      [48, 3, 0],
      [800, 0, -40],
    ],
  );
  expect(sweepsOf(rays, 'azimuthDeg')).toEqual([
    [0, 120],
    [0, 123],
  ]);
});

test.each([
  [1, 41, {}],
  [0.5, -41, {}],
  [1, 41, { secondPrtSeconds: 1.5e-3 }],
])('dwells are centred on a grid of %s°, in a turn of %s°, with %j', async (step, turn, settings) => {
  const rays = await raysAlong([(360 - turn / 2) % 360, 0.5], [[1500, turn, 0]], { azimuthStepDeg: step, ...settings });
  const inner = rays.filter(({ azimuthDeg }) => azimuthDeg <= 19 || azimuthDeg >= 341);
  expect(inner.map((ray) => ray.azimuthDeg)).toEqual(
    times(38 / step + 1, (k) => (360 + Math.sign(turn) * (k * step - 19)) % 360),
  );
  for (const { hits } of inner) expect(Math.abs(hits - (1500 * step) / 41)).toBeLessThan(4);
});

test('a slew between two RHIs is a transition, and no sweep', async () => {
  const rays = await raysAlong(
    [359, 1],
    [
      [640, 0, 39],
      [96, 11, 0],
      [640, 0, -39],
    ],
  );
  expect(sweepsOf(rays, 'azimuthDeg').map(([, held]) => held)).toEqual([359, 10]);
  expect(rays.slice(41, 46).every((ray) => ray.isTransition)).toBe(true);
  expect(rays.slice(47).some((ray) => ray.isTransition)).toBe(false);
});

test('on a grid, an antenna that stands still or pauses loses no pulse', async () => {
  const hitsAlong = async (legs) =>
    (await raysAlong([9.5, 1], legs, { azimuthStepDeg: 1 })).reduce((sum, ray) => sum + ray.hits, 0);
  expect(
    await hitsAlong([
      [1, 0.3, 0],
      [639, 0, 0],
    ]),
  ).toBe(640);
  expect(
    await hitsAlong([
      [20, 0.5, 0],
      [2000, 0, 0],
      [20, 0.45, 0],
    ]),
  ).toBeGreaterThan(2035);
});
