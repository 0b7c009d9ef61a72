// A module may take a setting and not apply it, or read back one that it does not have. So both ways are checked.
import { InputError } from '../../core/errors.js';
import { formatQuantity } from '../../core/quantity.js';
import type { SampleFormat } from '../../core/sample-format.js';
import type { SoapyConfig } from './config.js';
import type { Quantity, Receiver, Span } from './receiver.js';

export interface Request extends SoapyConfig {
  /** The address, for messages. */
  readonly name: string;
  readonly frequencyHz: number;
  readonly sampleRateHz: number;
  readonly receiveChannels: number[];
}

export interface Wire {
  readonly soapyFormat: string;
  readonly format: SampleFormat;
  /** The bits by which the converter's values fall short of the top of their words. */
  readonly spareBits: number;
}

/** What the device says that it has, which for two channels is the first's. */
export interface Applied extends Partial<SoapyConfig> {
  readonly tuneHz: number;
  readonly sampleRateHz: number;
}

/** A tuner's steps are finer than this, and a clock's dividers than that share. */
const MOST_MISTUNING_HZ = 1e3;
const MOST_RATE_ERROR = 0.01;
const FLOATS: Wire = { soapyFormat: 'CF32', format: 'cf32_le', spareBits: 0 };
const INTEGERS: Record<string, [SampleFormat, number]> = { CS8: ['ci8', 8], CU8: ['cu8', 8], CS16: ['ci16_le', 16] };

const WORDS: Record<Quantity, [what: string, symbol: string]> = {
  SampleRate: ['sample rate', 'S/s'],
  Frequency: ['frequency', 'Hz'],
  Bandwidth: ['filter', 'Hz'],
  Gain: ['gain', 'dB'],
};
const shown = (value: number, symbol: string): string =>
  symbol === 'dB' ? `${value} dB` : formatQuantity(value, symbol);

function checkWithin(name: string, what: string, symbol: string, value: number, spans: readonly Span[]): void {
  const slack = 1e-9 * Math.abs(value);
  if (spans.length === 0 || spans.some(({ minimum, maximum }) => value >= minimum - slack && value <= maximum + slack))
    return;
  const listed = spans
    .slice(0, 24)
    .map(({ minimum, maximum }) => [...new Set([minimum, maximum])].map((end) => shown(end, symbol)).join(' to '));
  throw new InputError(`${name} has no ${what} of ${shown(value, symbol)}. It has ${listed.join(', ')}.`);
}

function checkListed(name: string, what: string, asked: string | undefined, known: () => string[]): void {
  if (asked !== undefined && !known().includes(asked))
    throw new InputError(`${name} has no ${what} "${asked}". It has ${known().join(', ') || 'none to choose'}.`);
}

function setChannel(receiver: Receiver, request: Request, channel: number): Applied {
  const { name, antenna, gainDb, gainsDb = {}, filterHz } = request;
  function set(quantity: Quantity, value: number, mostError = Number.POSITIVE_INFINITY): number {
    const [what, symbol] = WORDS[quantity];
    checkWithin(name, what, symbol, value, receiver.rangeOf(quantity, channel));
    const taken = receiver.set(quantity, channel, value);
    if (Math.abs(taken - value) <= mostError) return taken;
    throw new InputError(
      `${name} was asked for a ${what} of ${shown(value, symbol)}, and took ${shown(taken, symbol)}. Choose another.`,
    );
  }
  checkListed(name, 'antenna', antenna, () => receiver.antennas(channel));
  const applied = {
    sampleRateHz: set('SampleRate', request.sampleRateHz, MOST_RATE_ERROR * request.sampleRateHz),
    antenna: receiver.setAntenna(channel, antenna) || undefined,
    tuneHz: set('Frequency', request.frequencyHz, MOST_MISTUNING_HZ),
    filterHz: filterHz && set('Bandwidth', filterHz),
  };
  if (antenna !== undefined && applied.antenna !== antenna)
    throw new InputError(`${name} would not take the antenna "${antenna}".`);
  // Automatic gain would modulate the echoes.
  receiver.turnOffAutomaticGain(channel);
  const overall = gainDb === undefined ? undefined : set('Gain', gainDb);
  for (const [stage, db] of Object.entries(gainsDb)) {
    checkListed(name, 'gain stage', stage, () => Object.keys(receiver.stageGains(channel)));
    checkWithin(name, `${stage} gain`, 'dB', db, [receiver.stageRange(channel, stage)]);
    receiver.setStageGain(channel, stage, db);
  }
  return {
    ...applied,
    gainDb: Object.keys(gainsDb).length > 0 ? undefined : overall,
    gainsDb: receiver.stageGains(channel),
  };
}

export function setUp(receiver: Receiver, request: Request): Applied {
  const { name, clockSource, receiveChannels } = request;
  if (
    receiveChannels.some((channel) => channel >= receiver.channelCount) ||
    new Set(receiveChannels).size < receiveChannels.length
  )
    throw new InputError(
      `${name} has ${receiver.channelCount} to receive on, and so not channels ${receiveChannels.join(' and ')}, counted from 0.`,
    );
  checkListed(name, 'clock source', clockSource, () => receiver.clockSources());
  const clock = receiver.setClockSource(clockSource);
  if (clockSource !== undefined && clock !== clockSource)
    throw new InputError(`${name} would not take the clock source "${clockSource}".`);
  const [first] = receiveChannels.map((channel) => setChannel(receiver, request, channel));
  return { ...first, receiveChannels, clockSource: clock || undefined };
}

/** The native format, if its full scale is a whole number of bits. Otherwise the module scales to floats. */
export function wireOf({ format: soapyFormat, fullScale }: ReturnType<Receiver['nativeFormat']>): Wire {
  if (!Object.hasOwn(INTEGERS, soapyFormat)) return FLOATS;
  const [format, wordBits] = INTEGERS[soapyFormat];
  const bits = 1 + Math.round(Math.log2(fullScale));
  const isWhole =
    Math.abs(fullScale - 2 ** (bits - 1)) <= 1 && (bits === wordBits || (wordBits === 16 && bits >= 8 && bits < 16));
  return isWhole ? { soapyFormat, format, spareBits: wordBits - bits } : FLOATS;
}
