// The quick screen.
import { count, mean, power, sum } from './arithmetic.js';
import { weighEvidence } from './chain.js';
import { geometricMean, heard } from './start.js';
import { isNearlyStill, refitTrend } from './trend.js';

/** Returns whether any verdict has changed. */
function splitPlainly(gate, floor) {
  const { powers, hits, clean } = gate;
  gate.level = geometricMean(heard(powers, gate.channel));
  gate.setClean(powers.map((p) => Number(p <= 18 * gate.level)));
  gate.counts = { clean: sum(gate.clean), begun: hits - sum(gate.clean), continued: 0 };
  gate.setFloor(floor, gate.level);
  gate.setEchoPower(mean(powers.filter((_, n) => gate.clean[n])));
  gate.refit();
  return gate.clean.some((verdict, n) => verdict !== clean?.[n]);
}

function hasLooseFit({ terms, channel, rho, clean, level, input }) {
  const isStill = terms > channel.filterTerms;
  const isCluttered = geometricMean(heard(input.map(power), channel)) > 30 * level;
  return (isStill && rho[0][0] > 0.6) || ((isStill || isCluttered) && [0, 1, -2, -1].some((n) => !clean.at(n)));
}

function mayHideSpike({ terms, channel, powers, clean, counts, P }) {
  return [0, 1, -2, -1].some((n) => {
    const explained =
      (clean.at(n) * powers.at(n)) / (1 - sum(channel.basis.slice(0, terms).map((row) => row.at(n) ** 2)));
    return terms > 0 && explained > (8 * (counts.clean * P - explained)) / (counts.clean - terms - 1);
  });
}

/** Returns the doubt that this leaves, if any. */
function splitUnderTrend(group, { filterTerms, stepFloor, stillShare, hits }) {
  const mayBeStill = group.some(({ rho }) => rho[0][0] > 0.85 - stillShare);
  for (const gate of group) {
    gate.terms = Math.max(filterTerms, mayBeStill && isNearlyStill(gate) ? Math.min(4, Math.floor(hits / 6)) : 0);
    gate.note('trend', gate.terms > 0);
  }
  if (group.every(({ terms }) => terms === 0)) return undefined;
  if (group.some(({ terms }) => hits < Math.max(16, 4 * terms))) return 'too few hits';
  const floors = group.map(({ level, terms }) => Math.max(stepFloor, terms && 1e-9 * level));
  for (let fit = 0; fit < 4; fit++) {
    group.filter(({ terms }) => terms > 0).forEach(refitTrend);
    if (!group.map((gate, k) => splitPlainly(gate, floors[k])).includes(true))
      return group.some((gate) => hasLooseFit(gate) || mayHideSpike(gate)) ? 'loose fit' : undefined;
  }
  return 'unsettled';
}

const hasDeepHits = ({ powers, hits, level, channel }) =>
  2e-3 * level > channel.stepFloor && count(powers, (p) => p > 0 && p < 2e-3 * level) >= Math.max(2, hits >> 4);

/** Gives each group's reason for doubt, if it has one. */
function doubtsIn(groups, channel) {
  const { hits, stepFloor } = channel;
  let running = Array(hits).fill(1);
  return groups.map((group) => {
    for (const gate of group) splitPlainly(gate, stepFloor);
    const ofTrend = splitUnderTrend(group, channel);
    const shares = group.map(({ powers, clean, P, terms }) =>
      powers.map((p, n) => ((clean[n] * p) / P) * ((hits - terms) / (hits - terms / 2))),
    );
    running = running.map((level, n) => (5 * level + mean(shares.map((row) => row[n]))) / 6);
    if (Math.max(...running) > 1.55 + 0.07 * Math.log(Math.max(1, hits / 32))) return 'warm hits';
    if (ofTrend) return ofTrend;
    if (group.some(hasDeepHits)) return 'deep hits';
    if (group[0].block.change > 0) return 'gradual change';
    if (group.some(({ counts }) => counts.begun >= 2) && group.some((gate) => gate.hasDoubtedRun)) return 'strong run';
    return group.map(weighEvidence).includes(true) ? 'doubtful hit' : undefined;
  });
}

/** The doubt about each group, or nothing where the screen is not used or not trusted. */
export function screen(groups, channel) {
  const { series, hits, allowed } = channel;
  if (series.length < 128 || allowed.some((row) => row.includes(false))) return undefined;
  const doubts = doubtsIn(groups, channel);
  return count(doubts, Boolean) <= 0.4 * Math.min(1, hits / 32) * groups.length ? doubts : undefined;
}
