// What is needed of a SoapySDR device. Every call blocks, and throws what the module does.

export interface Span {
  readonly minimum: number;
  readonly maximum: number;
}

export type Quantity = 'SampleRate' | 'Frequency' | 'Bandwidth' | 'Gain';

export interface Read {
  /** The samples of each channel, or under zero an error code. */
  readonly count: number;
  readonly timeNs?: bigint;
}

export interface Stream {
  /** The most samples that one read gives. */
  readonly mtu: number;
  activate(): void;
  /** Its buffers, one a channel, are filled anew by each read. */
  readonly buffers: readonly Uint8Array[];
  read(): Read;
  close(): void;
}

export interface Receiver {
  readonly name: string;
  readonly channelCount: number;
  rangeOf(quantity: Quantity, channel: number): Span[];
  /** Each of these gives back what the device then says that it has. */
  set(quantity: Quantity, channel: number, value: number): number;
  setStageGain(channel: number, stage: string, db: number): number;
  setAntenna(channel: number, name: string | undefined): string;
  setClockSource(name: string | undefined): string;
  stageGains(channel: number): Record<string, number>;
  stageRange(channel: number, stage: string): Span;
  antennas(channel: number): string[];
  clockSources(): string[];
  turnOffAutomaticGain(channel: number): void;
  nativeFormat(channel: number): { format: string; fullScale: number };
  openStream(format: string, sampleBytes: number, channels: readonly number[]): Stream;
  close(): void;
}
