// Interference lasts for many gates of one hit. So a two-state chain runs along range, on the evidence that each gate
// gives, and tells every gate what the others think. Here the four lanes are four hits.
import { add, all, atLeast, div, mul, sumOfProducts } from '../lanes';
import { hits, rowBytes, usedBytes } from '../shape';
import { lines, weights } from './layout';

/** The chances that interference begins, and ends, from one gate to the next. */
let begins: f32 = 0;
let ends: f32 = 0;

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
  let outwardIn = all(begins / ends);
  let inwardIn = all(begins / ends);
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
  return sumOfProducts(all(begins), outside, all(1 - ends), inside);
}

function nextOutside(outside: v128, inside: v128): v128 {
  return sumOfProducts(all(1 - begins), outside, all(ends), inside);
}

/** Replaces the plane of evidence by each sample's chance of lying outside interference. */
function follow(isOwnEvidenceUsed: bool, belief: f32, leastChance: f32): void {
  const lineBytes = usedBytes << 2;
  const fromNearer = lines + lineBytes;
  const fromFarther = fromNearer + lineBytes;
  for (let hit = 0; hit < hits; hit += 4) {
    const row0 = weights + hit * rowBytes;
    const row1 = weights + min(hit + 1, hits - 1) * rowBytes;
    const row2 = weights + min(hit + 2, hits - 1) * rowBytes;
    const row3 = weights + min(hit + 3, hits - 1) * rowBytes;
    for (let at: usize = 0, to = lines; at < usedBytes; at += 16, to += 64) {
      transpose(row0 + at, row1 + at, row2 + at, row3 + at, to, to + 16, to + 32, to + 48);
    }
    runChains(lines, fromNearer, fromFarther, lineBytes);
    const scale = all((belief * ends) / begins); // Both chains hold the resting odds, which must count once.
    for (let at: usize = 0; at < lineBytes; at += 16) {
      let odds = mul(mul(v128.load(fromNearer + at), v128.load(fromFarther + at)), scale);
      if (isOwnEvidenceUsed) odds = mul(odds, v128.load(lines + at));
      v128.store(lines + at, atLeast(div(all(1), add(all(1), odds)), all(leastChance)));
    }
    for (let at: usize = 0, from = lines; at < usedBytes; at += 16, from += 64) {
      transpose(from, from + 16, from + 32, from + 48, row0 + at, row1 + at, row2 + at, row3 + at);
    }
  }
}

/** Judges from the other gates alone. They are half believed, and never fully, because echoes too can run across gates. */
export function followStreaks(): void {
  begins = 0.002;
  ends = 0.04;
  follow(false, 0.5, 0.03);
}

export function followPackets(chanceToBegin: f32, chanceToEnd: f32): void {
  begins = chanceToBegin;
  ends = chanceToEnd;
  follow(true, 1, 0);
}
