// The two kernels that judge a channel: first each gate alone, then in company.
import { times } from '../signals.js';
import { inFours, ZERO } from './arithmetic.js';
import { judge, weighEvidence } from './chain.js';
import { dwellRates, followStreaks, shareNoiseLevel } from './company.js';
import { flattenProfile, flattenSlope, flattenSwell } from './envelope.js';
import { Gate } from './gate.js';
import { polynomials } from './polynomial.js';
import { screen } from './screen.js';
import { startDoubtfully } from './start.js';
import { blockOf, survey } from './survey.js';
import { allowForFit, takeOffTrend } from './trend.js';
import { verdictOf } from './verdict.js';

const took = (group, ...branches) => group.some((gate) => branches.some((branch) => gate.branches.has(branch)));

function judgeAfresh(gate) {
  startDoubtfully(gate);
  judge(gate);
  gate.refit();
}

function judgeGroupAlone(group) {
  const { change } = group[0].block;
  group.forEach(takeOffTrend);
  group.forEach(allowForFit);
  if (change > 0) group.forEach(flattenProfile);
  group.forEach(judgeAfresh);
  const hasDoubtedRun = group.some((gate) => gate.hasDoubtedRun);
  for (const gate of group) {
    if (hasDoubtedRun && !gate.note('step', change < 0)) {
      const [hasSlope, hasSwell] = [flattenSlope(gate), flattenSwell(gate)];
      if (hasSlope || hasSwell) judgeAfresh(gate);
    }
    weighEvidence(gate);
  }
}

/** Returns groups of four gates, the last filled up with gates of zeros. */
export function judgeAlone(given, filterTerms, stillShare) {
  const { series, allowed, hits, intervalRatio } = given;
  const channel = { ...given, filterTerms, stillShare, basis: polynomials(hits, Math.min(16, hits), intervalRatio) };
  const blocks = survey(channel);
  const newGate = (k) =>
    new Gate(series[k] ?? times(hits, () => ZERO), allowed[k] ?? times(hits, () => true), blockOf(blocks, k), channel);
  const newGroups = () => inFours(times(4 * Math.ceil(series.length / 4), newGate));
  const screened = newGroups();
  const doubts = screen(screened, channel) ?? screened.map(() => 'no screen');
  return newGroups().map((fresh, k) => {
    const group = doubts[k] ? fresh : screened[k];
    for (const gate of group) gate.note(doubts[k] ?? 'screened');
    if (doubts[k]) judgeGroupAlone(group);
    return group;
  });
}

function judgeGroupInCompany(group, rates) {
  if (took(group, 'screened')) {
    if (!group.some(({ clean, outside }) => clean.some((chance, n) => chance && outside[n] < 0.5))) return;
    for (const gate of group) gate.note('screened, but in a streak');
  }
  for (const isLast of [false, true]) {
    for (const gate of group) {
      if (isLast) gate.refit();
      gate.setTransitions(...rates);
      judge(gate);
    }
    if (group.every(({ clean }) => Math.min(...clean) > 0.7)) break;
  }
}

/** Returns each gate's verdict. */
export function judgeInCompany(groups) {
  const gates = groups.flat();
  const gateCount = gates[0].channel.series.length;
  const rates = gateCount > 1 ? dwellRates(gates) : [0.07, 0.2];
  if (gateCount > 1) {
    shareNoiseLevel(gates);
    followStreaks(gates);
  }
  const verdicts = groups.flatMap((group) => {
    judgeGroupInCompany(group, rates);
    const isReshaped = took(group, 'trend', 'profile', 'slope', 'swell');
    return group.map((gate) => verdictOf(gate, isReshaped));
  });
  return verdicts.slice(0, gateCount);
}
