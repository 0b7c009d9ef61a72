import type { Transports } from '../devices/transports/transport.js';
import type { Figures } from '../measurements/figures.js';
import type { SourceOptions } from '../sources/options.js';

export interface VerifyOptions extends Pick<SourceOptions, 'profile' | 'settings' | 'device' | 'timeoutSeconds'> {
  /** Without this, a case with a stimulus is an error, and nothing is sent. */
  readonly transmit?: boolean;
  /** Rewrite baselines from this run, instead of comparing with them. */
  readonly updateBaselines?: boolean;
  /** Draw the figures of a report. */
  readonly figures?: boolean;
  /** Those of a fake device, to stand in for the machine's ports. */
  readonly transports?: Transports;
  readonly signal?: AbortSignal;
}

export interface Check {
  /** What was expected, and where. */
  readonly expected: string;
  /** What came. */
  readonly found: string;
  readonly passed: boolean;
  /** True for a mean or a receiver's figure, which is worth showing even when it passes. */
  readonly isMeasured?: boolean;
}

export interface Verdict {
  readonly name: string;
  /** The case's file, if it has one. */
  readonly path?: string;
  readonly description?: string;
  /** `error` is a case that could not be run. */
  readonly outcome: 'passed' | 'failed' | 'error';
  readonly checks: readonly Check[];
  /** Warnings from the run, such as a transmitter's underruns. */
  readonly notes: readonly string[];
  readonly seconds: number;
  /** What was measured of the receiver, by the names that checks have. */
  readonly measurements?: Figures;
  /** As SVG. */
  readonly figures: readonly string[];
}

export const describeCheck = ({ expected, found }: Check): string => `${expected}: ${found}`;

export const failuresOf = ({ checks }: Verdict): string[] => checks.filter(({ passed }) => !passed).map(describeCheck);

export const brief = (value: number): string =>
  Number.isNaN(value) ? 'missing' : String(Number(value.toPrecision(4)));
