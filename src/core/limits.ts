import { InputError } from './errors.js';

/** Sizes that come from a file, a device or a user are checked against these before anything is allocated. */
export const LIMITS = {
  gates: 65_536,
  fewestHits: 3,
  hits: 4096,
  /** Of one block in dual PRF or batch mode. A longer run at one PRT is taken for a uniform PRT. */
  blockHits: 256,
  channels: 2,
  /** Hits times gates. */
  dwellSamples: 2 ** 24,
  metadataBytes: 16 * 2 ** 20,
  baselineBytes: 64 * 2 ** 20,
  /** Samples from one burst to the next, in a stream that is cut at its bursts. */
  fewestPeriodSamples: 8,
  periodSamples: 2 ** 20,
  /** Of a pulse that is compressed, at the rate of the gates and at the converter's. */
  pulseSamples: 8192,
  storedPulseSamples: 2 ** 17,
  decimation: 1024,
  /** With fewer gates, a carrier cannot be told from an echo. */
  fewestCarrierGates: 32,
  /** Of a recording, from which one or two are chosen. */
  storedChannels: 1024,
  /** An array whose axes must be exchanged, for which it is held whole. */
  transposedBytes: 2 ** 27,
  /** One chunk of an HDF5 array. */
  chunkBytes: 2 ** 26,
  /** One frame or packet from a device. */
  frameBytes: 2 ** 22,
} as const;

export function checkMetadataSize(subject: string, bytes: number, mostBytes: number = LIMITS.metadataBytes): void {
  if (bytes > mostBytes) {
    throw new InputError(
      `${subject} holds ${bytes} bytes of metadata, and the limit is ${mostBytes}. Check that it is the right file.`,
    );
  }
}

export function checkDwellSize(hits: number, gates: number): void {
  if (!Number.isInteger(hits) || hits < LIMITS.fewestHits || hits > LIMITS.hits) {
    throw new InputError(`A dwell takes ${LIMITS.fewestHits} to ${LIMITS.hits} hits, not ${hits}.`);
  }
  if (gates > LIMITS.gates) throw new InputError(`A dwell takes at most ${LIMITS.gates} gates, not ${gates}.`);
  if (hits * gates > LIMITS.dwellSamples) {
    throw new InputError(
      `${hits} hits of ${gates} gates exceed the limit of ${LIMITS.dwellSamples} samples a dwell. Lower --hits.`,
    );
  }
}

export function checkStaggeredHits(hits: number): void {
  if (hits % 2 === 1) throw new InputError(`A staggered PRT needs an even number of hits, not ${hits}. Change --hits.`);
}

export function checkGatesForCarriers(gates: number): void {
  if (gates < LIMITS.fewestCarrierGates) {
    throw new InputError(
      `A carrier is found along range, which takes ${LIMITS.fewestCarrierGates} gates or more, not ${gates}. Leave out --cancel-tones.`,
    );
  }
}
