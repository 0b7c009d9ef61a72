import type { Address } from './address.js';

/** The detectors. */
export interface InterferenceKernels {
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
  robustScratchBytes(): number;
  robust(
    i: Address,
    q: Address,
    flags: Address,
    weights: Address,
    scratch: Address,
    basis: Address,
    filterTerms: number,
    stillTerms: number,
  ): void;
  countFlags(flags: Address, counts: Address, quality: Address): void;
}
