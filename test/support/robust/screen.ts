// The quick screen.
import { count, mean, sum } from './arithmetic.js';
import { weighEvidence } from './chain.js';
import { geometricMean } from './start.js';
import { isNearlyStill } from './trend.js';

/** Returns whether the gate has hits so weak that they may be the only clean ones. */
function splitPlainly(gate) {
  const { powers, hits } = gate;
  const level = geometricMean(powers);
  gate.setClean(powers.map((p) => Number(p <= 18 * level)));
  gate.counts = { clean: sum(gate.clean), begun: hits - sum(gate.clean), continued: 0 };
  gate.setFloor(gate.channel.stepFloor, level);
  gate.setEchoPower(mean(powers.filter((_, n) => gate.clean[n])));
  gate.refit();
  return count(powers, (p) => p > 0 && p < 2e-3 * level) >= Math.max(2, hits >> 4);
}

/** Returns a function to call on groups in the order of range. It gives its reason for doubt, if it has one. */
export function newScreen({ hits, stillShare }) {
  let running = Array(hits).fill(1);
  return (group) => {
    const hasDeepHits = group.map(splitPlainly).includes(true);
    const shares = group.map(({ powers, clean, P }) => powers.map((p, n) => (clean[n] * p) / P));
    running = running.map((level, n) => (5 * level + mean(shares.map((row) => row[n]))) / 6);
    if (Math.max(...running) > 1.55) return 'warm hits';
    if (hasDeepHits) return 'deep hits';
    if (group[0].block.change > 0) return 'gradual change';
    if (group.some(({ counts }) => counts.begun >= 2) && group.some((gate) => gate.hasDoubtedRun)) return 'strong run';
    if (group.some(({ rho }) => rho[0][0] > 0.85 - stillShare) && group.some(isNearlyStill)) return 'still';
    return group.map(weighEvidence).includes(true) ? 'doubtful hit' : undefined;
  };
}

export function canTrustScreen(groups, channel) {
  const { series, hits, filterTerms, allowed } = channel;
  if (series.length < 128 || filterTerms > 0 || allowed.some((row) => row.includes(false))) return false;
  const probes = groups.filter((_, k) => k % Math.max(4, groups.length >> 6) === 0);
  return count(probes, newScreen(channel)) <= 0.4 * Math.min(1, hits / 32) * probes.length;
}
