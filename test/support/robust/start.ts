// First guesses at a gate's echo.
import { count, LEAST_POWER, mean, power, sum, timesConjugate, total } from './arithmetic.js';

export function geometricMean(powers) {
  const logs = powers.filter((p) => p >= LEAST_POWER).map(Math.log);
  return logs.length ? Math.exp(mean(logs)) : LEAST_POWER;
}

export const heard = (powers, { stepFloor }) => powers.map((p) => p && Math.max(p, 2 * stepFloor));

export function lowLevel(gate) {
  const allowedPowers = heard(gate.allowedPowers, gate.channel);
  const knee = 2 * geometricMean(allowedPowers);
  const weights = allowedPowers.map((p) => (p > 0 ? knee / (p + knee) : 0));
  return Math.max(LEAST_POWER, sum(allowedPowers.map((p, n) => p * weights[n])) / Math.max(1e-6, sum(weights)));
}

export function trustBelow(gate, knee, powers) {
  gate.setClean(powers.map((p, n) => (gate.allowed[n] ? 1 / (1 + (p / knee) ** 2) : 0)));
}

function levelUnderFlood(gate) {
  const { x, hits, allowedPowers: powers } = gate;
  const level = lowLevel(gate);
  const deep = powers.filter((p) => p > 0 && p < level / 200 && level / 200 > gate.channel.stepFloor);
  const energy = sum(powers);
  const isIncoherent = power(total(x.slice(1).map((sample, n) => timesConjugate(sample, x[n])))) < 0.2 * energy ** 2;
  const isOneSize = sum(powers.map((p) => p * p)) * (hits - deep.length) < 1.1 * energy ** 2;
  const isFlood =
    deep.length >= Math.max(2, hits >> 4) &&
    energy < 8 * level * hits &&
    isIncoherent &&
    (isOneSize || deep.length >= Math.max(6, hits >> 3));
  return gate.note('flood', isFlood) ? mean(deep) : level;
}

export function startDoubtfully(gate) {
  const level = levelUnderFlood(gate);
  gate.setEchoPower(level > 2 * LEAST_POWER ? level * 0.41 * (1 + 8 / count(gate.allowed, Boolean)) : 0);
  Object.assign(gate, { onset: 0.07, persistence: 0.2 });
  trustBelow(gate, 3 * gate.P, gate.allowedPowers);
  gate.refit();
}
