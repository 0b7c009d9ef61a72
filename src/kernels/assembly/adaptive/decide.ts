// Whether a gate holds clutter, and how many polynomial terms that takes.
import { ln } from '../functions';
import { add, all, atLeast, atMost, choose, div, mul, sub } from '../lanes';
import { gatherFrom, scatterTo } from '../list';
import {
  COST_IF_MOVING,
  channelCount,
  IS_OVERWHELMED,
  LEAST_POWER,
  pieceHits,
  pieces,
  REMOVED_RADIANS,
  rowOf,
  TERMS,
  WORTH,
} from './layout';
import { likeliestProfile, profileTerms, termsToRemove } from './profiles';
import { ENERGIES, loadSeries, peelTerms, seriesOf, turnSeries } from './series';

/** Single precision leaves up to this share of a gate's strongest term in the rest. */
const ROUNDING: f32 = 1e-13;
/** An echo is taken to be moving if shifting it to zero makes it this much likelier, as a logarithm. */
const MOVING_EVIDENCE: f32 = 4;
/** Strong clutter gains more from a shift by chance, so the evidence needed grows with the logarithm of the fall. */
const EVIDENCE_PER_NEPER: f32 = 2;

function energyOf(term: i32): v128 {
  return v128.load(ENERGIES + (term << 4));
}

/** There are no more polynomials than hits. */
function termsSeen(worth: v128): v128 {
  return atLeast(atMost(f32x4.floor(sub(worth, all(0.5))), all(f32(profileTerms))), all(2));
}

/** Sums the energies over the pieces and channels, shifted by `radians` per PRT. Returns the hits that a piece is worth. */
function measureEnergies(weights: usize, batch: usize, radians: v128): v128 {
  for (let term = 0; term < profileTerms; term++) v128.store(ENERGIES + (term << 4), all(0));
  let worth = all(0);
  for (let channel = 0; channel < channelCount; channel++) {
    for (let piece = 0; piece < pieces; piece++) {
      worth = add(worth, loadSeries(channel, piece, weights, batch));
      if (v128.any_true(radians)) turnSeries(seriesOf(channel), radians);
      peelTerms(seriesOf(channel), all(f32(profileTerms)));
    }
  }
  worth = div(worth, all(f32(channelCount * pieces)));

  // The terms that cannot be had are taken to be like the last two that can.
  const seen = termsSeen(worth);
  let standIn = all(0);
  for (let term = 2; term < profileTerms; term++) {
    const ofLastTwo = mul(all(0.5), add(energyOf(term - 1), energyOf(term - 2)));
    standIn = choose(f32x4.eq(all(f32(term)), seen), ofLastTwo, standIn);
    v128.store(ENERGIES + (term << 4), choose(f32x4.lt(all(f32(term)), seen), energyOf(term), standIn));
  }
  const rounding = mul(all(ROUNDING), atLeast(energyOf(0), energyOf(1)));
  for (let term = 0; term < profileTerms; term++) v128.store(ENERGIES + (term << 4), add(energyOf(term), rounding));
  return worth;
}

/** The energy of the first few terms over that of the last few. */
function fall(): v128 {
  let first = all(0);
  let last = all(0);
  for (let k = 0; k < 4 && 2 * k < profileTerms; k++) {
    first = add(first, energyOf(k));
    last = add(last, energyOf(profileTerms - 1 - k));
  }
  return div(first, last);
}

const FALLS = memory.data(16, 16);
const SUMS = memory.data(16, 16);
const REMOVED = memory.data(16, 16);

/** Returns the cost of each gate's likeliest profile, as −ln of its likelihood, and leaves the terms to remove in `REMOVED`. */
function matchProfiles(): v128 {
  v128.store(FALLS, fall());
  for (let lane: usize = 0; lane < 16; lane += 4)
    store<f32>(REMOVED + lane, termsToRemove(likeliestProfile(ENERGIES + lane, load<f32>(FALLS + lane), SUMS + lane)));
  return mul(all(f32(profileTerms)), ln(v128.load(SUMS)));
}

/** Writes the verdicts on four gates to the rows. */
export function judge(weights: usize, batch: usize): void {
  const worth = measureEnergies(weights, batch, all(0));
  const cost = matchProfiles();
  const terms = v128.load(REMOVED);
  const evidence = add(all(MOVING_EVIDENCE), mul(all(EVIDENCE_PER_NEPER), ln(fall())));
  scatterTo(rowOf(TERMS), batch, terms);
  scatterTo(rowOf(WORTH), batch, worth);
  scatterTo(rowOf(IS_OVERWHELMED), batch, f32x4.ge(terms, termsSeen(worth)));
  scatterTo(rowOf(LEAST_POWER), batch, mul(energyOf(0), all(ROUNDING / f32(pieceHits))));
  scatterTo(rowOf(COST_IF_MOVING), batch, sub(cost, evidence));
}

/**
 * A slow target falls off from term to term as steeply as clutter does, but it is simpler still when seen from its own
 * velocity, which clutter is not. Such gates lose no terms after all.
 */
export function spareMoving(weights: usize, batch: usize): void {
  measureEnergies(weights, batch, f32x4.neg(gatherFrom(rowOf(REMOVED_RADIANS), batch)));
  const isMoving = f32x4.lt(matchProfiles(), gatherFrom(rowOf(COST_IF_MOVING), batch));
  scatterTo(rowOf(TERMS), batch, v128.andnot(gatherFrom(rowOf(TERMS), batch), isMoving));
}
