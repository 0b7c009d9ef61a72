import type { LagRows, Workspace } from '../kernels/workspace.js';

/** Σ a(k + m)·b(k) */
function overlap(a: ArrayLike<number>, b: ArrayLike<number>, m: number): number {
  let sum = 0;
  for (let k = Math.max(0, -m); k < b.length && k + m < a.length; k++) sum += a[k + m] * b[k];
  return sum;
}

/**
 * What the filter y = x − Σ b·(b·x) takes from R0, R1 and R2 for each lag of the input's autocorrelation, found by
 * writing out E[y(n+k)·conj y(n)]. The layout is the one that the `undoNotch` kernel reads.
 */
function lossesOf({ hits, polynomials }: Workspace, terms: number): Float32Array {
  const rows = polynomials.slice(0, terms).map((values) => Float64Array.from(values));
  const losses = new Float32Array(5 * hits);
  for (const row of rows) {
    for (let m = 0; m < hits; m++) losses[5 * m] += ((m > 0 ? 2 : 1) * overlap(row, row, m)) / hits;
    for (const lag of [1, 2]) {
      // The part of the row, delayed by the lag, that the filter passes.
      const delayed = row.map((_, n) => row[n - lag] ?? 0);
      for (const other of rows) {
        const share = overlap(other, row, lag);
        for (let n = 0; n < hits; n++) delayed[n] -= share * other[n];
      }
      const lossAt = (m: number): number =>
        (overlap(delayed, row, m) + overlap(row, row.subarray(lag), m)) / (hits - lag);
      for (let m = 0; m < hits; m++) {
        const [ahead, behind] = [lossAt(m), m > 0 ? lossAt(-m) : 0];
        losses[5 * m + 2 * lag - 1] += ahead + behind;
        losses[5 * m + 2 * lag] += ahead - behind;
      }
    }
  }
  return losses;
}

/** Corrects the phase of R1, and so the velocity, for the rain that a polynomial filter of `terms` has removed. */
export function undoNotch(workspace: Workspace, lags: LagRows, terms: number): void {
  const losses = workspace.scratch.notch;
  losses.set(workspace.remember(`losses ${terms}`, () => lossesOf(workspace, terms)));
  workspace.kernels.undoNotch(lags.r0.byteOffset, losses.byteOffset);
}
