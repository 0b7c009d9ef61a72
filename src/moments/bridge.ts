// A busy link can leave a gate with clean hits, but no two that are adjacent. R3·conj R2 turns by the same angle as R1.
import type { Planes, Workspace } from '../kernels/workspace.js';

/** The weighted mean of x(n + lag)·conj x(n) in one gate; NaN where there is no such pair. */
function lagOf({ hits, stride, channels }: Workspace, { i, q }: Planes, gate: number, lag: number): [number, number] {
  const [{ weights }] = channels;
  let [real, imaginary, total] = [0, 0, 0];
  for (let early = gate, late = gate + lag * stride; late < hits * stride; early += stride, late += stride) {
    const weight = weights[early] * weights[late];
    real += weight * (i[late] * i[early] + q[late] * q[early]);
    imaginary += weight * (q[late] * i[early] - i[late] * q[early]);
    total += weight;
  }
  return total < 0.5 ? [Number.NaN, Number.NaN] : [real / total, imaginary / total];
}

/** Fills in the R1 that such gates lack. Its size is that of a Gaussian spectrum, for which ρ1 = ρ2^¼. */
export function bridgeMissingPairs(workspace: Workspace, channel: number): void {
  if (!workspace.isAssessed || workspace.intervalRatio !== 1) return;
  const { r0, r1Real, r1Imaginary } = workspace.lags[channel];
  if (!r1Real.includes(Number.NaN)) return;
  for (let gate = 0; gate < r0.length; gate++) {
    if (!Number.isNaN(r1Real[gate]) || !(r0[gate] > 0)) continue;
    const [second, third] = [2, 3].map((lag) => lagOf(workspace, workspace.channels[channel], gate, lag));
    const radians = Math.atan2(third[1], third[0]) - Math.atan2(second[1], second[0]);
    const size = r0[gate] * Math.min(1, Math.hypot(...second) / r0[gate]) ** 0.25;
    r1Real[gate] = size * Math.cos(radians);
    r1Imaginary[gate] = size * Math.sin(radians);
  }
}
