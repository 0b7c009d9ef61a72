/** Kaiser's β for sidelobes 70 dB down. */
const BETA = 6.76;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; k < 24; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/**
 * A windowed sinc of 2·reach + 1 taps with a gain of 1, which is 6 dB down at `cutoff` cycles a sample. Its centre
 * lies `delay` samples after the middle tap.
 */
export function lowPass(cutoff: number, reach: number, delay = 0): Float64Array {
  const taps = new Float64Array(2 * reach + 1).map((_, k) => {
    const offset = k - reach - delay;
    const angle = 2 * Math.PI * cutoff * offset;
    return (angle ? Math.sin(angle) / angle : 1) * besselI0(BETA * Math.sqrt(1 - (offset / (reach + 1)) ** 2));
  });
  const sum = taps.reduce((total, tap) => total + tap);
  return taps.map((tap) => tap / sum);
}
