// The scalar forms of the kernels for dual PRF and for alternating H and V.
import { aliased } from './signals.js';

export function unfoldDualPrf(own, beside, nyquist, besideNyquist, extended) {
  const coarse = own.map((velocity, gate) => {
    const seen = [gate, gate - 1, gate + 1].map((near) => beside[near]).find(Number.isFinite);
    return Math.sign(besideNyquist - nyquist) * extended * aliased(velocity / nyquist - seen / besideNyquist, 1);
  });
  const unfolded = own.map((velocity, gate) =>
    aliased(coarse[gate] + aliased(velocity - coarse[gate], nyquist), extended),
  );
  const apart = (a, b) => Math.abs(aliased(a - b, extended));
  const mended = unfolded.map((velocity, gate) => {
    const other = velocity + 2 * nyquist * Math.sign(aliased(coarse[gate] - velocity, extended));
    const neighbours = unfolded.filter((_, near) => near !== gate && Math.abs(near - gate) <= 3);
    const [forOwn, forOther] = [velocity, other].map(
      (value) => neighbours.filter((neighbour) => apart(neighbour, value) < nyquist / 2).length,
    );
    const isOutvoted = forOther >= Math.max(2, neighbours.length / 2) && forOther > 2 * forOwn;
    return isOutvoted && apart(other, coarse[gate]) < 1.7 * nyquist ? aliased(other, extended) : velocity;
  });
  return { unfolded, mended };
}

const size = ([real, imaginary]) => Math.hypot(real, imaginary);
const phase = ([real, imaginary]) => Math.atan2(imaginary, real);

/** The mean of x(n + lag)·conj x(n) over every second n from `first`, for all pairs of H and V but the last. */
function meanProduct(x, first, lag) {
  const sum = [0, 0];
  for (let n = first; n < x.length - 2; n += 2) {
    const [[earlyI, earlyQ], [lateI, lateQ]] = [x[n], x[n + lag]];
    sum[0] += lateI * earlyI + lateQ * earlyQ;
    sum[1] += lateQ * earlyI - lateI * earlyQ;
  }
  return sum.map((part) => part / (x.length / 2 - 1));
}

/** For gates whose hits are H, V, H, V, …, with no noise to take off. */
export function alternatingMoments(gates, nyquist, systemRadians) {
  let followed = systemRadians;
  return gates.map((x) => {
    const [[h], [v], a, b, ofH, ofV] = [0, 1, 2].flatMap((lag) => [0, 1].map((first) => meanProduct(x, first, lag)));
    const rho2 = size([ofH[0] + ofV[0], ofH[1] + ofV[1]]) / (h + v);
    const phidp = followed + aliased((phase(a) - phase(b)) / 2 - followed, Math.PI / 2);
    const turn = Math.abs(aliased(phidp, Math.PI)) < (5 * Math.PI) / 12 ? 0 : phidp;
    const doppler = phase(
      [Math.cos, Math.sin].map((part) => size(a) * part(phase(a) - turn) + size(b) * part(phase(b) + turn)),
    );
    const correlation = (size(a) + size(b)) / 2 / Math.sqrt(h * v);
    if (correlation > 0.6 && rho2 > 0.3) followed += 0.3 * (phidp - followed);
    return {
      velocityMps: (-nyquist * doppler) / Math.PI,
      widthMps: Math.max(0.01, (nyquist / Math.PI) * Math.sqrt(-0.5 * Math.log(Math.min(1, rho2)))),
      sqi: Math.min(1, rho2),
      zdrDb: 10 * Math.log10(h / v),
      phidpDeg: (180 / Math.PI) * aliased(phidp, Math.PI),
      rhohv: Math.min(1, correlation / rho2 ** 0.25),
    };
  });
}
