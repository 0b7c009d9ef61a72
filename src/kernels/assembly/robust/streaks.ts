// An interfering pulse lasts for many gates of one hit. So a second chain runs along range, on the evidence that
// each gate gives, and tells every gate what its neighbours think. Here the four lanes are four hits.
import { add, all, atLeast, atMost, choose, differenceOfProducts, div, mul, power, sub, sumOfProducts } from '../lanes';
import { hits, rowBytes, usedBytes } from '../shape';
import { CLEAN, HIT_BYTES, POWER } from './chain';
import { ECHO_POWER, INNOVATION, LEAST_POWER, predictorOf, RHO_IMAGINARY, RHO_REAL } from './model';

/** The chances that a streak begins, and ends, from one gate to the next. */
const BEGINS: f32 = 0.002;
const ENDS: f32 = 0.04;
const RESTING_ODDS: f32 = BEGINS / ENDS;
/** A streak is taken to raise the unexplained power this many times. */
const STREAK_GAIN: f32 = 4;
/** No one gate can vouch for more than this, so a lone spike makes no streak. */
const MOST_EVIDENCE: f32 = 6;

/** A hit's error, as a multiple of what is expected, leaves doubt between these. */
const SURELY_CLEAN: f32 = 8;
const SURELY_SPOILED: f32 = 16;
const EVIDENCE_SLOPE: f32 = (1 - 1 / STREAK_GAIN) / 4;

/**
 * Writes, for each hit, how much likelier it is under a streak than without, given the clean hits on each side.
 * Returns a mask of the gates in which that casts doubt on a verdict in the column.
 */
export function weighEvidence(i: usize, q: usize, model: usize, column: usize, evidence: usize): v128 {
  let worstClean = all(0);
  let bestSpoiled = all(f32.MAX_VALUE);
  const one = all(1);
  const echoPower = v128.load(model, ECHO_POWER);
  const leastEvidence = choose(f32x4.gt(echoPower, all(2 * LEAST_POWER)), all(1 / STREAK_GAIN), one); // Zeros say nothing.
  const innovation = mul(
    all(0.5),
    add(v128.load(predictorOf(model, 0), INNOVATION), v128.load(predictorOf(model, 1), INNOVATION)),
  );
  const coherence = sub(one, div(innovation, echoPower)); // |ρ|²
  const scale = div(all(EVIDENCE_SLOPE), innovation);
  const powerScale = div(all(0.85 * EVIDENCE_SLOPE), echoPower);
  const step = rowBytes;
  // ρ·x(n−1), times the chance that x(n−1) is clean.
  let before = all(0);
  let fromBeforeI = all(0);
  let fromBeforeQ = all(0);
  for (let n = 0, last = hits - 1, at: usize = 0; n <= last; n++, at += step, column += HIT_BYTES) {
    const ahead = n < last ? step : 0;
    const after = n < last ? v128.load(column + HIT_BYTES, CLEAN) : all(0);
    const rhoReal = v128.load(predictorOf(model, n + 1), RHO_REAL);
    const rhoImaginary = v128.load(predictorOf(model, n + 1), RHO_IMAGINARY);
    const nextI = mul(after, v128.load(i + at + ahead));
    const nextQ = mul(after, v128.load(q + at + ahead));
    const xI = v128.load(i + at);
    const xQ = v128.load(q + at);
    // With m clean neighbours, x(n) is expected at (ρ·x(n−1) + conj ρ·x(n+1))/k, where k = 1 + |ρ|²·(m − 1),
    // and the innovation is k times smaller.
    const k = add(one, mul(coherence, sub(add(before, after), one)));
    const errorI = sub(mul(k, xI), add(fromBeforeI, sumOfProducts(rhoReal, nextI, rhoImaginary, nextQ)));
    const errorQ = sub(mul(k, xQ), add(fromBeforeQ, differenceOfProducts(rhoReal, nextQ, rhoImaginary, nextI)));
    // (1 + d/4)⁴ stands in for e^d.
    const error = div(mul(power(errorI, errorQ), scale), k);
    // A run of steady phase predicts itself, so plain power counts too, but for less: echoes also peak together.
    const base = add(one, atMost(atLeast(error, mul(v128.load(column, POWER), powerScale)), all(3)));
    const squared = mul(base, base);
    v128.store(evidence + at, atMost(mul(mul(squared, squared), leastEvidence), all(MOST_EVIDENCE)));

    before = v128.load(column, CLEAN);
    const isClean = f32x4.gt(before, all(0));
    worstClean = atLeast(worstClean, v128.and(isClean, error));
    bestSpoiled = atMost(bestSpoiled, v128.or(isClean, error)); // A full mask is a NaN, which changes nothing.
    fromBeforeI = mul(before, differenceOfProducts(rhoReal, xI, rhoImaginary, xQ));
    fromBeforeQ = mul(before, sumOfProducts(rhoReal, xQ, rhoImaginary, xI));
  }
  return v128.or(
    f32x4.gt(worstClean, all(SURELY_CLEAN * EVIDENCE_SLOPE)),
    f32x4.lt(bestSpoiled, all(SURELY_SPOILED * EVIDENCE_SLOPE)),
  );
}

/** Exchanges rows and columns of the 4 × 4 block whose rows are at four addresses. */
function transpose(
  from0: usize,
  from1: usize,
  from2: usize,
  from3: usize,
  to0: usize,
  to1: usize,
  to2: usize,
  to3: usize,
): void {
  const low01 = v128.shuffle<f32>(v128.load(from0), v128.load(from1), 0, 4, 1, 5);
  const high01 = v128.shuffle<f32>(v128.load(from0), v128.load(from1), 2, 6, 3, 7);
  const low23 = v128.shuffle<f32>(v128.load(from2), v128.load(from3), 0, 4, 1, 5);
  const high23 = v128.shuffle<f32>(v128.load(from2), v128.load(from3), 2, 6, 3, 7);
  v128.store(to0, v128.shuffle<f64>(low01, low23, 0, 2));
  v128.store(to1, v128.shuffle<f64>(low01, low23, 1, 3));
  v128.store(to2, v128.shuffle<f64>(high01, high23, 0, 2));
  v128.store(to3, v128.shuffle<f64>(high01, high23, 1, 3));
}

/**
 * Runs the chain along one line in each direction, and writes the odds of a streak before each gate is seen. The two
 * run together and are scaled back only every fourth gate, so that neither waits for its own last step or a division.
 */
function runChains(evidence: usize, fromNearer: usize, fromFarther: usize, lineBytes: usize): void {
  let outwardIn = all(RESTING_ODDS);
  let inwardIn = all(RESTING_ODDS);
  for (let near: usize = 0, far = lineBytes - 16; near < lineBytes; ) {
    let outwardOut = all(1);
    let inwardOut = all(1);
    for (let k = 0; k < 4; k++, near += 16, far -= 16) {
      v128.store(fromNearer + near, div(outwardIn, outwardOut));
      v128.store(fromFarther + far, div(inwardIn, inwardOut));
      const outwardSeen = mul(outwardIn, v128.load(evidence + near));
      const inwardSeen = mul(inwardIn, v128.load(evidence + far));
      outwardIn = nextInside(outwardOut, outwardSeen);
      inwardIn = nextInside(inwardOut, inwardSeen);
      outwardOut = nextOutside(outwardOut, outwardSeen);
      inwardOut = nextOutside(inwardOut, inwardSeen);
    }
    outwardIn = div(outwardIn, outwardOut);
    inwardIn = div(inwardIn, inwardOut);
  }
}

function nextInside(outside: v128, inside: v128): v128 {
  return sumOfProducts(all(BEGINS), outside, all(1 - ENDS), inside);
}

function nextOutside(outside: v128, inside: v128): v128 {
  return sumOfProducts(all(1 - BEGINS), outside, all(ENDS), inside);
}

/**
 * Replaces the plane of evidence by each sample's chance of lying outside a streak, judged from the other gates
 * alone. `lines` has room for three vectors a gate.
 */
export function followStreaks(plane: usize, lines: usize): void {
  const lineBytes = usedBytes << 2;
  const fromNearer = lines + lineBytes;
  const fromFarther = fromNearer + lineBytes;
  for (let hit = 0; hit < hits; hit += 4) {
    const row0 = plane + hit * rowBytes;
    const row1 = plane + min(hit + 1, hits - 1) * rowBytes;
    const row2 = plane + min(hit + 2, hits - 1) * rowBytes;
    const row3 = plane + min(hit + 3, hits - 1) * rowBytes;
    for (let at: usize = 0, to = lines; at < usedBytes; at += 16, to += 64) {
      transpose(row0 + at, row1 + at, row2 + at, row3 + at, to, to + 16, to + 32, to + 48);
    }
    runChains(lines, fromNearer, fromFarther, lineBytes);
    // The neighbours are half believed, and never fully, because echoes too can run across gates.
    for (let at: usize = 0; at < lineBytes; at += 16) {
      const odds = mul(mul(v128.load(fromNearer + at), v128.load(fromFarther + at)), all(0.5 / RESTING_ODDS));
      v128.store(lines + at, atLeast(div(all(1), add(all(1), odds)), all(0.03)));
    }
    for (let at: usize = 0, from = lines; at < usedBytes; at += 16, from += 64) {
      transpose(from, from + 16, from + 32, from + 48, row0 + at, row1 + at, row2 + at, row3 + at);
    }
  }
}
