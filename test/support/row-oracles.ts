// The scalar forms of the kernels that work on rows of gates, in double precision.
import { mean } from './signals.js';

/** From the [R0, Re R1, Im R1] of each gate, with nothing filtered or left out. */
export function noiseLevel(lags, hits) {
  const spacing = Math.ceil(lags.length / 256);
  const probes = lags
    .filter(([r0], gate) => gate % spacing === 0 && r0 > 0)
    .map(([power, real, imaginary]) => ({ power, coherence: (real ** 2 + imaginary ** 2) / power ** 2 }));
  const whites = probes.flatMap(({ power, coherence }) => (coherence < 3 / hits ? [power] : [])).sort((a, b) => a - b);
  if (whites.length < 4) return Number.NaN;
  const spread = 1 + 3 / Math.sqrt(hits) + 2 / hits;
  let level = whites[Math.floor(whites.length / 10)];
  for (let taken = 0; whites[taken] <= level * spread; level = mean(whites.slice(0, taken)))
    taken = whites.filter((power) => power <= level * spread).length;
  const members = probes.filter(({ power }) => power <= level * spread);
  const allowed = (1 + 4 / Math.sqrt(members.length)) / hits + 0.01;
  const isWhite = members.length >= 4 && allowed <= 0.2 && mean(members.map(({ coherence }) => coherence)) <= allowed;
  return isWhite ? level : Number.NaN;
}

/** For each gate of batch mode's long block: 'all', 'velocity' (but no width), 'overlaid' or 'nothing'. */
export function tripVerdicts(powersDb, noiseDb, homes) {
  const powers = powersDb.map((db) => 10 ** (db / 10) || 0);
  const means = powers.map((_, gate) => mean(powers.slice(Math.max(0, gate - 2), gate + 3)));
  const noise = 10 ** (noiseDb / 10) || Math.min(...means.filter((power) => power > 0));
  const echoes = powers.map((power, gate) => {
    const snr = Math.max(power, Math.min(means[gate], 20 * power)) / noise - 1;
    return Math.min(snr, power / noise) > 10 ** 0.3 ? snr : 0;
  });
  return homes.map((home, gate) => {
    if (home === undefined) return 'nothing';
    const others = echoes.reduce((sum, echo, other) => sum + (other !== gate && homes[other] === home ? echo : 0), 0);
    if (echoes[gate] === 0) return others === 0 && gate === home ? 'all' : 'nothing';
    return echoes[gate] >= 10 ** 1.2 * others ? 'all' : echoes[gate] > 10 ** 0.8 * others ? 'velocity' : 'overlaid';
  });
}
