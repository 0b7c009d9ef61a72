// What the gates tell one another after the first round.
import { sum } from './arithmetic.js';
import { oddsFromOthers } from './range-chain.js';
import { geometricMean } from './start.js';

/** The dwell's onset and persistence. */
export function dwellRates(gates) {
  const [clean, begun, continued] = ['clean', 'begun', 'continued'].map((name) =>
    sum(gates.filter((gate) => gate.holdsSamples).map(({ counts }) => counts[name])),
  );
  return [Math.max(0.002, (begun + 200 * 0.07) / (clean + 200)), (continued + 16 * 0.2) / (begun + continued + 16)];
}

export function shareNoiseLevel(gates) {
  const white = gates.filter((gate) => gate.whiteness > 0 && gate.holdsSamples);
  const powers = white.map(({ P }) => P);
  const middle = geometricMean(powers);
  const level = 1.5 * geometricMean(powers.filter((P) => P <= 1.001 * middle));
  for (const gate of white.filter(({ block }) => block.isMissing || block.oversampling >= 2)) {
    const own = gate.P;
    gate.leastEcho = Math.max(gate.leastEcho, Math.min(level, 2.5 * own));
    gate.setEchoPower(own);
    gate.innovation = gate.innovation.map((innovation) => (innovation * gate.P) / own);
    gate.note('shared noise', gate.P > own);
  }
}

export function followStreaks(gates) {
  const evidence = gates.map(({ evidence, block }) => evidence.map((ratio) => ratio ** (1 / block.oversampling)));
  for (const [k, row] of oddsFromOthers(evidence, 0.002, 0.04).entries()) {
    const gate = gates[k];
    const chances = row.map((odds) => Math.max(0.03, 1 / (1 + odds / 2)));
    gate.outside = chances.map((chance) => chance / (chance + (1 - chance) / gate.block.oversampling));
    gate.note('streak', Math.min(...gate.outside) < 0.5);
  }
}
