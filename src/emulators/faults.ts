import { InputError } from '../core/errors.js';
import { parseQuantity } from '../core/quantity.js';

export const FAULT_KINDS = [
  'skip',
  'silence',
  'garbage',
  'corrupt',
  'truncate',
  'short',
  'stall',
  'overrun',
  'unplug',
  'stale',
] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

/** Something that goes wrong once, when the samples reach a time. */
export interface Fault {
  readonly kind: FaultKind;
  readonly atSeconds: number;
}

/** Reads "garbage@1.5s". */
export function parseFault(text: string): Fault {
  const [name, time] = text.split('@');
  const kind = FAULT_KINDS.find((known) => known === name);
  if (!kind || !time)
    throw new InputError(
      `--fault: cannot read "${text}". Write KIND@TIME, where KIND is one of ${FAULT_KINDS.join(', ')}.`,
    );
  return { kind, atSeconds: parseQuantity(time, 'seconds', '--fault') };
}

const GARBAGE = Buffer.from('\x00\xff line noise {" RADC \n\x55\xaa', 'latin1');

/** What a bad line makes of a frame. */
export function damaged(frame: Uint8Array, faults: readonly FaultKind[]): Uint8Array {
  const bytes = Buffer.from(faults.includes('truncate') ? frame.subarray(0, Math.floor(0.8 * frame.length)) : frame);
  if (faults.includes('corrupt')) bytes[bytes.length >> 1] ^= 0x10;
  return faults.includes('garbage') ? Buffer.concat([GARBAGE, bytes]) : bytes;
}
