import { causeOf, FaultError, InputError } from '../../core/errors.js';
import type { Library } from './library.js';
import type { Quantity, Receiver, Span, Stream } from './receiver.js';

const RECEIVE = 1;
const HAS_TIME = 4;
/** Some modules sleep for the whole of this whenever a read is not ready at once. */
const READ_TIMEOUT_US = 500;
const MOST_SAMPLES_A_READ = 2 ** 18;
/** A module that waits for a whole request can deadlock with a socket whose buffer is full. A smaller one frees it. */
const EMPTY_READS_TO_HALVE = 32;
/** The device, the direction and the channel. */
const AT = 'void *, int, size_t';
const LENGTH = '_Out_ size_t *';

function openStream(
  library: Library,
  device: unknown,
  format: string,
  sampleBytes: number,
  channels: readonly number[],
): Stream {
  const { koffi } = library;
  const stream = library.call(
    'void *SoapySDRDevice_setupStream(void *, int, const char *, const size_t *, size_t, void *)',
    device,
    RECEIVE,
    format,
    channels,
    channels.length,
    null,
  );
  const mtu = Math.min(
    MOST_SAMPLES_A_READ,
    Number(library.call('size_t SoapySDRDevice_getStreamMTU(void *, void *)', device, stream)),
  );
  const buffers = channels.map(() => new Uint8Array(new ArrayBuffer(mtu * sampleBytes)));
  const pointers = buffers.map((buffer) => koffi.address(buffer));
  const [flags, timeNs] = [new Int32Array(1), new BigInt64Array(1)];
  let emptyReads = 0;
  return {
    mtu,
    buffers,
    activate() {
      const code = library.call<number>(
        'int SoapySDRDevice_activateStream(void *, void *, int, long long, size_t)',
        device,
        stream,
        0,
        0,
        0,
      );
      if (code !== 0) throw new FaultError(`its stream would not start (code ${code})`);
    },
    read() {
      flags[0] = 0;
      const count = library.call<number>(
        'int SoapySDRDevice_readStream(void *, void *, void **, size_t, int *, long long *, long)',
        device,
        stream,
        pointers,
        Math.max(1, Math.floor(mtu / 2 ** Math.floor(emptyReads / EMPTY_READS_TO_HALVE))),
        flags,
        timeNs,
        READ_TIMEOUT_US,
      );
      emptyReads = count > 0 ? 0 : emptyReads + 1;
      return { count, timeNs: flags[0] & HAS_TIME ? timeNs[0] : undefined };
    },
    close() {
      library.unchecked('int SoapySDRDevice_deactivateStream(void *, void *, int, long long)', device, stream, 0, 0);
      library.unchecked('int SoapySDRDevice_closeStream(void *, void *)', device, stream);
    },
  };
}

function make(library: Library, args: string): unknown {
  try {
    return library.call('void *SoapySDRDevice_makeStrArgs(const char *)', args);
  } catch (cause) {
    throw new InputError(
      `Cannot open ${causeOf(cause)}. Check that its module is installed; \`pulsepair devices\` lists what is found.`,
      { cause },
    );
  }
}

export function openReceiver(library: Library, args: string): Receiver {
  const device = make(library, args);
  const at = <Result>(result: string, name: string, channel: number, more = '', ...values: unknown[]): Result =>
    library.call(`${result} SoapySDRDevice_${name}(${AT}${more})`, device, RECEIVE, channel, ...values);
  const listAt = <Entry>(type: string, name: string, channel: number): Entry[] =>
    library.list(type, `void *SoapySDRDevice_${name}(${AT}, ${LENGTH})`, device, RECEIVE, channel);
  const text = (name: string): string => library.call(`const char *SoapySDRDevice_${name}(void *)`, device);
  const stageGain = (channel: number, stage: string): number =>
    at('double', 'getGainElement', channel, ', const char *', stage);
  return {
    name: `${text('getHardwareKey')} through SoapySDR's ${text('getDriverKey')}`,
    channelCount: Number(library.call('size_t SoapySDRDevice_getNumChannels(void *, int)', device, RECEIVE)),
    rangeOf: (quantity: Quantity, channel): Span[] =>
      quantity === 'Gain' ? [at('Range', 'getGainRange', channel)] : listAt('Range', `get${quantity}Range`, channel),
    set(quantity, channel, value) {
      if (quantity === 'Frequency') at('int', 'setFrequency', channel, ', double, void *', value, null);
      else at('int', `set${quantity}`, channel, ', double', value);
      return at('double', `get${quantity}`, channel);
    },
    setStageGain(channel, stage, db) {
      at('int', 'setGainElement', channel, ', const char *, double', stage, db);
      return stageGain(channel, stage);
    },
    setAntenna(channel, name) {
      if (name !== undefined) at('int', 'setAntenna', channel, ', const char *', name);
      return at('const char *', 'getAntenna', channel);
    },
    setClockSource(name) {
      if (name !== undefined) library.call('int SoapySDRDevice_setClockSource(void *, const char *)', device, name);
      return text('getClockSource');
    },
    stageGains: (channel) =>
      Object.fromEntries(
        listAt<string>('const char *', 'listGains', channel).map((stage) => [stage, stageGain(channel, stage)]),
      ),
    stageRange: (channel, stage) => at('Range', 'getGainElementRange', channel, ', const char *', stage),
    antennas: (channel) => listAt('const char *', 'listAntennas', channel),
    clockSources: () =>
      library.list('const char *', `void *SoapySDRDevice_listClockSources(void *, ${LENGTH})`, device),
    turnOffAutomaticGain(channel) {
      if (at('bool', 'hasGainMode', channel)) at('int', 'setGainMode', channel, ', bool', false);
    },
    nativeFormat(channel) {
      const fullScale = [0];
      return {
        format: at('const char *', 'getNativeStreamFormat', channel, ', _Out_ double *', fullScale),
        fullScale: fullScale[0],
      };
    },
    openStream: (...stream) => openStream(library, device, ...stream),
    close: () => library.unchecked('int SoapySDRDevice_unmake(void *)', device),
  };
}
