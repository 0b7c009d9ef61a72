// Dual PRF: a ray's own velocity, moved by whole folds to where the ray beside it says that it is.
import { fold } from '../../core/physics.js';
import type { Ray } from '../../core/signal.js';

/** A wrong fold leaves the right value under 2·va from the coarse one. A clean echo has every other value the full 2·va away. */
const MOST_DOUBT = 1.7;
const NEIGHBOURS = [-3, -2, -1, 1, 2, 3];

/** Moves a velocity that is whole folds from most of its neighbours in range, if its own evidence allows. */
function mendFolds({ velocityMps, nyquistMps }: Ray, coarse: Float32Array, extendedMps: number): void {
  const before = velocityMps.slice();
  const apart = (a: number, b: number): number => Math.abs(fold(a - b, extendedMps));
  before.forEach((velocity, gate) => {
    const other = velocity + 2 * nyquistMps * Math.sign(fold(coarse[gate] - velocity, extendedMps));
    if (!(apart(other, coarse[gate]) < MOST_DOUBT * nyquistMps)) return;
    let [present, forOwn, forOther] = [0, 0, 0];
    for (const step of NEIGHBOURS) {
      const neighbour = before[gate + step];
      if (neighbour === undefined) continue;
      present++;
      forOwn += Number(apart(neighbour, velocity) < nyquistMps / 2);
      forOther += Number(apart(neighbour, other) < nyquistMps / 2);
    }
    if (forOther >= Math.max(2, present / 2) && forOther > 2 * forOwn) velocityMps[gate] = fold(other, extendedMps);
  });
}

/** In place. Where `other` has no velocity, the gate before or after stands in. With no `other`, every velocity is missing. */
export function unfoldDualPrf(ray: Ray, other: Ray | undefined, extendedMps: number): void {
  const { velocityMps, nyquistMps } = ray;
  if (!other) {
    velocityMps.fill(Number.NaN);
    return;
  }
  // c = λ·wrap(θ − θ′) / 4π(T − T′), where θ = π·v/va
  const scale = Math.sign(other.nyquistMps - nyquistMps) * extendedMps;
  const beside = other.velocityMps;
  const coarse = velocityMps.map((own, gate) => {
    const seen = Number.isNaN(beside[gate]) ? beside[gate - 1] || beside[gate + 1] : beside[gate];
    return scale * fold(own / nyquistMps - seen / other.nyquistMps, 1);
  });
  velocityMps.forEach((own, gate) => {
    velocityMps[gate] = fold(coarse[gate] + fold(own - coarse[gate], nyquistMps), extendedMps);
  });
  mendFolds(ray, coarse, extendedMps);
}
