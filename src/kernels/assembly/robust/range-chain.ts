// Interference lasts for many gates of one hit. So a two-state chain runs along range, on the evidence that each gate
// gives, and tells every gate what the others think. Here the four lanes are four hits. The chain keeps only the odds
// that enter each group of gates, and works out those within a group when they are asked for.
import { add, all, atLeast, div, mul, transpose } from '../lanes';
import { usedBytes } from '../shape';
import { HIT_BYTES, OUTSIDE, SPARE } from './column';
import { column, groupLinkBytes, LINK_BYTES, links } from './layout';

/** In the column: how much likelier a sample is with interference than without. */
export const EVIDENCE: usize = SPARE + 32;

/** In a link, after the evidence of its four gates: the odds of interference that reach it from each side. */
const FROM_NEARER: usize = 64;
const FROM_FARTHER: usize = 80;

/** The chances that interference begins, ends and goes on from one gate to the next, over the chance that it stays away. */
let begins: f32 = 0;
let ends: f32 = 0;
let goesOn: f32 = 0;
let restingOdds: f32 = 0;

function linksOf(group: usize): usize {
  return links + (group >> 4) * groupLinkBytes;
}

/** Hands the column's evidence to the chain. */
export function noteEvidence(group: usize): void {
  let hit = column + EVIDENCE;
  for (let link = linksOf(group), end = link + groupLinkBytes; link < end; link += LINK_BYTES, hit += 4 * HIT_BYTES)
    transpose(hit, HIT_BYTES, link, 16);
}

/** The odds at the next gate, given those at this one before its evidence is seen. */
function oddsAfter(odds: v128, evidence: v128): v128 {
  const seen = mul(odds, evidence);
  return div(add(all(begins), mul(all(goesOn), seen)), add(all(1), mul(all(ends), seen)));
}

/** `oddsAfter` four times, with one division, for every link from `first` on. `ahead` is the way to the next group's. */
function sweep(first: usize, ahead: isize, odds: usize, firstGate: usize, gateStep: isize): void {
  const begin = all(begins);
  const end = all(ends);
  const goOn = all(goesOn);
  const one = all(1);
  const bytes = groupLinkBytes;
  for (let link = first; link < first + bytes; link += LINK_BYTES) v128.store(link + odds, all(restingOdds));
  for (let left = usedBytes; left > 0; left -= 16, first += ahead) {
    for (let link = first; link < first + bytes; link += LINK_BYTES) {
      let seen = mul(v128.load(link + odds), v128.load(link + firstGate));
      let inside = add(begin, mul(goOn, seen));
      let outside = add(one, mul(end, seen));
      seen = mul(inside, v128.load(link + firstGate + gateStep));
      inside = add(mul(begin, outside), mul(goOn, seen));
      outside = add(outside, mul(end, seen));
      seen = mul(inside, v128.load(link + firstGate + 2 * gateStep));
      inside = add(mul(begin, outside), mul(goOn, seen));
      outside = add(outside, mul(end, seen));
      seen = mul(inside, v128.load(link + firstGate + 3 * gateStep));
      v128.store(link + ahead + odds, div(add(mul(begin, outside), mul(goOn, seen)), add(outside, mul(end, seen))));
    }
  }
}

/** Runs the chain both ways, once every group's evidence is noted. */
export function followRange(chanceToBegin: f32, chanceToEnd: f32): void {
  begins = chanceToBegin / (1 - chanceToBegin);
  ends = chanceToEnd / (1 - chanceToBegin);
  goesOn = (1 - chanceToEnd) / (1 - chanceToBegin);
  restingOdds = chanceToBegin / chanceToEnd;
  sweep(links, groupLinkBytes, FROM_NEARER, 0, 16);
  sweep(linksOf(usedBytes - 16), -isize(groupLinkBytes), FROM_FARTHER, 48, -16);
}

/** Whether the odds of interference, by all the evidence, pass `limit` on any hit at either edge of the group. */
export function hasOddsAtEdges(group: usize, limit: f32): bool {
  const bytes = groupLinkBytes;
  let most = all(0);
  for (let link = linksOf(group), end = link + bytes; link < end; link += LINK_BYTES) {
    most = atLeast(most, mul(v128.load(link, FROM_NEARER), v128.load(link - bytes, FROM_FARTHER)));
    most = atLeast(most, mul(v128.load(link + bytes, FROM_NEARER), v128.load(link, FROM_FARTHER)));
  }
  return v128.any_true(f32x4.gt(most, all(limit * restingOdds)));
}

const CHANCES = memory.data(64, 16);

function storeChance(link: usize, gate: usize, fromNearer: v128, fromFarther: v128, isOwnEvidenceUsed: bool): void {
  const odds = mul(fromFarther, isOwnEvidenceUsed ? mul(fromNearer, v128.load(link + gate)) : fromNearer);
  v128.store(CHANCES + gate, div(all(1), add(all(1), odds)));
}

/** Writes to the column each sample's chance of lying outside interference, with the odds of that scaled by `belief`. */
export function writeChances(group: usize, isOwnEvidenceUsed: bool, belief: f32): void {
  const scale = all(belief / restingOdds); // Both directions hold the resting odds, which must count once.
  let hit = column + OUTSIDE;
  for (let link = linksOf(group), end = link + groupLinkBytes; link < end; link += LINK_BYTES, hit += 4 * HIT_BYTES) {
    const first = v128.load(link, FROM_NEARER);
    const second = oddsAfter(first, v128.load(link));
    const third = oddsAfter(second, v128.load(link, 16));
    const fourth = oddsAfter(third, v128.load(link, 32));
    let fromFarther = v128.load(link, FROM_FARTHER);
    storeChance(link, 48, mul(fourth, scale), fromFarther, isOwnEvidenceUsed);
    fromFarther = oddsAfter(fromFarther, v128.load(link, 48));
    storeChance(link, 32, mul(third, scale), fromFarther, isOwnEvidenceUsed);
    fromFarther = oddsAfter(fromFarther, v128.load(link, 32));
    storeChance(link, 16, mul(second, scale), fromFarther, isOwnEvidenceUsed);
    storeChance(link, 0, mul(first, scale), oddsAfter(fromFarther, v128.load(link, 16)), isOwnEvidenceUsed);
    transpose(CHANCES, 16, hit, HIT_BYTES);
  }
}
