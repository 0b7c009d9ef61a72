import type { Address } from './address.js';

/** A value that the kernels keep, and change with each channel. */
interface Global {
  readonly value: number;
}

interface RobustKernels {
  robustScratchBytes(): number;
  beginChannel(i: Address, q: Address, flags: Address, weights: Address, scratch: Address, stepFloor: number): void;
  keepLagsAt(lags: Address, summedGroups: Address): void;
  readonly cells: Global;
  readonly blockRows: Global;
  readonly blockRowBytes: Global;
  readonly gateRows: Global;
  readonly hitRows: Global;
  readonly surveyedI: Global;
  readonly surveyedQ: Global;
  lookUnderClutter(basis: Address, terms: number): boolean;
  surveyCells(): void;
  measureOversampling(): void;
  compareBlocks(): void;
  pollGates(isSelective: boolean): number;
  startFromWeakestCells(): void;
  packetGates(usual: number): number;
  sumAboutPackets(): void;
  fitLink(isRefit: boolean): void;
  readonly linkLevel: Global;
  readonly linkDuty: Global;
  judgePackets(chanceToBegin: number, chanceToEnd: number): void;
  testPacketPairs(): void;
  ruleOutPackets(): void;
  firstHitOfPiece(piece: number, pieces: number): number;
  expectClutter(basis: Address, pieces: number, filterTerms: number, stillShare: number): void;
  screenChannel(): boolean;
  judgeAlone(isScreened: boolean, hasFlags: boolean): void;
  judgeInCompany(): void;
}

/** The detectors. */
export interface InterferenceKernels extends RobustKernels {
  conventional(i: Address, q: Address, flags: Address, thr1: number, thr2: number): void;
  vaisala(i: Address, q: Address, flags: Address, algorithm: number, c1: number, c2: number, floor: number): void;
  hattori(
    i: Address,
    q: Address,
    flags: Address,
    thr1: number,
    thr2: number,
    thr3: number,
    thr4: number,
    alpha: number,
    beta: number,
  ): void;
  resetWeights(weights: Address): void;
  quietestGates(i: Address, q: Address, length: number): number;
  rankHits(
    i: Address,
    q: Address,
    flags: Address,
    firstGate: number,
    length: number,
    list: Address,
    count: number,
  ): void;
  lineSpectra(
    i: Address,
    q: Address,
    rows: Address,
    gates: number,
    points: number,
    turns: Address,
    work: Address,
  ): number;
  countFlags(flags: Address, counts: Address, quality: Address): void;
  markThinGates(weights: Address, lags: Address, quality: Address, bit: number): void;
}
