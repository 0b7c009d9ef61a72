import type { Unit } from './quantity.js';

/** A flag that a device or a format brings to the command line. With no unit it is a word or a switch. */
export interface Flag {
  /** The option that it sets, and with which its value is checked. */
  readonly key: string;
  readonly syntax: string;
  readonly help: string;
  readonly unit?: Unit;
}
