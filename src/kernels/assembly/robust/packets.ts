// The per-sample steps of the search for a busy link's packets, which interference/robust/packets.ts directs.
// Throughout, the plane of weights holds each sample's chance of lying outside a packet.
import { exp, ln } from '../functions';
import { add, all, atMost, div, mul, storeFlags, sub } from '../lanes';
import { gates, hits, planeBytes, rowBytes, usedBytes } from '../shape';
import { HIT_BYTES, OUTSIDE } from './column';
import {
  allowedAt,
  blockOf,
  blockRowBytes,
  blocks,
  cells,
  column,
  flags,
  gateRows,
  gatesOf,
  OVERSAMPLING,
  ofBlock,
  powerAt,
  surveyedI,
  surveyedQ,
  weights,
} from './layout';
import { CLEAN_POWER, INSIDE_COUNT, INSIDE_POWER, inRow, linkLevel, OUTSIDE_COUNT, OUTSIDE_POWER } from './link-model';
import { IS_TAKEN, sumPairs } from './pairs';
import { EVIDENCE, followRange, noteEvidence, writeChances } from './range-chain';

/** A packet is taken to multiply the power by no more than this, so that a weak station is found beside a strong one. */
const LARGEST_GAIN: f32 = 6;
/** In nepers. A point target cannot pass for a packet on its own word. */
const MOST_EVIDENCE: f32 = 3;

/** At first, the cells that are nearly the weakest of their block are taken as clean, but for any sample far above them. */
export function startFromWeakestCells(): void {
  const weakest = gateRows;
  for (let at: usize = 0; at < usize(blocks << 2); at += 16) {
    let least = v128.load(cells + at);
    for (let n = 1; n < hits; n++) least = atMost(least, v128.load(cells + at + n * blockRowBytes));
    v128.store(weakest + at, least);
  }
  for (let group: usize = 0; group < usedBytes; group += 16) {
    const block = blockOf(group);
    const oversampling = ofBlock(OVERSAMPLING, group);
    const own = load<f32>(weakest + block);
    const limit = own + 0.8 * sqrt(oversampling);
    // An echo's edge may lie within the block, and then the next block knows its power.
    const beside = max(
      load<f32>(weakest + blockOf(max<usize>(group, 64) - 64)),
      load<f32>(weakest + blockOf(group + 64)),
    );
    const ceiling = mul(all(30 * oversampling), exp(all(max(own, beside))));
    for (let at = group, cell = cells + block; at < planeBytes; at += rowBytes, cell += blockRowBytes) {
      const isWeak = f32x4.le(v128.load32_splat(cell), all(limit));
      v128.store(weights + at, v128.and(all(1), v128.and(isWeak, f32x4.lt(powerAt(at), ceiling))));
    }
  }
}

/** The mean length of the packets found so far, from every fourth gate, and drawn towards the `usual` one. */
export function packetGates(usual: f32): f32 {
  let covered: f32 = 4 * usual;
  let edges: f32 = 8;
  for (let row = weights, end = weights + planeBytes; row < end; row += rowBytes) {
    let ofRow: f32 = 0;
    for (let at = row + 16, last = row + (gates << 2); at < last; at += 16) {
      ofRow += 1 - load<f32>(at);
      edges += abs(load<f32>(at) - load<f32>(at - 16));
    }
    covered += 4 * ofRow;
  }
  return (2 * covered) / edges;
}

/** Writes the first four rows of gates. */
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
    v128.store(inRow(OUTSIDE_COUNT, group), outside);
    v128.store(inRow(OUTSIDE_POWER, group), outsidePower);
    v128.store(inRow(INSIDE_COUNT, group), inside);
    v128.store(inRow(INSIDE_POWER, group), insidePower);
  }
}

/**
 * One round along range. A packet makes a gate's power g·P, with g = 1 + I/P, and so a sample of power p likelier by
 * exp((1 − 1/g)·p/P − ln g).
 */
export function judgePackets(begins: f32, ends: f32): void {
  for (let group: usize = 0; group < usedBytes; group += 16) {
    const cleanPower = v128.load(inRow(CLEAN_POWER, group));
    const gain = atMost(add(all(1), div(all(linkLevel), cleanPower)), all(LARGEST_GAIN));
    const slope = div(sub(all(1), div(all(1), gain)), cleanPower);
    const logGain = ln(gain);
    const share = all(1 / max<f32>(1, ofBlock(OVERSAMPLING, group)));
    const isGate = gatesOf(group);
    for (let at = group, hit = column; at < planeBytes; at += rowBytes, hit += HIT_BYTES) {
      const nepers = atMost(sub(mul(slope, powerAt(at)), logGain), all(MOST_EVIDENCE));
      v128.store(hit, exp(v128.and(mul(share, nepers), v128.and(isGate, allowedAt(at)))), EVIDENCE);
    }
    noteEvidence(group);
  }
  followRange(begins, ends);
  for (let group: usize = 0; group < usedBytes; group += 16) {
    writeChances(group, true, 1);
    for (let at = group, hit = column; at < planeBytes; at += rowBytes, hit += HIT_BYTES)
      v128.store(weights + at, v128.load(hit, OUTSIDE));
  }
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
