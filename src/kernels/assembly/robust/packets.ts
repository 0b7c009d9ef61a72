// The per-sample steps of the search for a busy link's packets, which interference/robust/packets.ts directs.
// Throughout, the plane of weights holds each sample's chance of lying outside a packet.
import { exp } from '../functions';
import { add, all, atMost, div, mul, storeFlags, sub } from '../lanes';
import { gates, hits, planeBytes, rowBytes, usedBytes } from '../shape';
import { HIT_BYTES } from './column';
import {
  allowedAt,
  column,
  flags,
  gateRows,
  OVERSAMPLING,
  ofBlock,
  powerAt,
  surveyedI,
  surveyedQ,
  weights,
} from './layout';
import { IS_TAKEN, sumPairs } from './pairs';
import { followPackets } from './range-chain';

/** In nepers. A point target cannot pass for a packet on its own word. */
const MOST_EVIDENCE: f32 = 3;

/** Writes four rows of gates: the count of samples outside packets and their summed power, and the same for those inside. */
export function sumAboutPackets(): void {
  for (let group: usize = 0; group < usedBytes; group += 16) {
    let outside = all(0);
    let outsidePower = all(0);
    let inside = all(0);
    let insidePower = all(0);
    for (let at = group; at < planeBytes; at += rowBytes) {
      const chance = v128.load(weights + at);
      // Only a likely sample counts as outside, since a small share of a strong packet would swamp the rest.
      const clean = v128.and(v128.and(chance, allowedAt(at)), f32x4.gt(chance, all(0.3)));
      const spoiled = v128.and(sub(all(1), clean), allowedAt(at));
      outside = add(outside, clean);
      outsidePower = add(outsidePower, mul(clean, powerAt(at)));
      inside = add(inside, spoiled);
      insidePower = add(insidePower, mul(spoiled, powerAt(at)));
    }
    v128.store(gateRows + group, outside);
    v128.store(gateRows + group + rowBytes, outsidePower);
    v128.store(gateRows + group + 2 * rowBytes, inside);
    v128.store(gateRows + group + 3 * rowBytes, insidePower);
  }
}

/**
 * One round along range, given each gate's clean power P in the first row of gates. A packet makes that g·P, and so a
 * sample of power p likelier by exp((1 − 1/g)·p/P − ln g). The second row has g, and the third ln g.
 */
export function judgePackets(begins: f32, ends: f32): void {
  for (let group: usize = 0; group < usedBytes; group += 16) {
    const gain = v128.load(gateRows + group + rowBytes);
    const slope = div(sub(all(1), div(all(1), gain)), v128.load(gateRows + group));
    const logGain = v128.load(gateRows + group + 2 * rowBytes);
    const share = all(1 / max<f32>(1, ofBlock(OVERSAMPLING, group)));
    // The lanes past the last gate have no P or g, and a NaN from them would run along the whole chain.
    const isGate = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(gates - i32(group >> 2)));
    for (let at = group; at < planeBytes; at += rowBytes) {
      const nepers = atMost(sub(mul(slope, powerAt(at)), logGain), all(MOST_EVIDENCE));
      v128.store(weights + at, exp(v128.and(mul(share, nepers), v128.and(isGate, allowedAt(at)))));
    }
  }
  followPackets(begins, ends);
}

/** Writes to the first row of gates how coherent each gate's samples inside packets are, as `sumPairs` gives it. */
export function testPacketPairs(): void {
  for (let group: usize = 0; group < usedBytes; group += 16) {
    for (let n = 0, at = group; n < hits; n++, at += rowBytes)
      v128.store(
        column + n * HIT_BYTES,
        v128.and(f32x4.lt(v128.load(weights + at), all(0.5)), allowedAt(at)),
        IS_TAKEN,
      );
    v128.store(gateRows + group, sumPairs(surveyedI + group, surveyedQ + group));
  }
}

/** Flags the samples whose chance of lying outside a packet is under their gate's limit, in the first row of gates. */
export function ruleOutPackets(): void {
  for (let group: usize = 0; group < usedBytes; group += 16) {
    const limit = v128.load(gateRows + group);
    for (let at = group; at < planeBytes; at += rowBytes)
      storeFlags(flags + (at >> 2), v128.or(v128.not(allowedAt(at)), f32x4.lt(v128.load(weights + at), limit)));
  }
}
