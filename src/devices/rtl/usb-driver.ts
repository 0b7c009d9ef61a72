// The library sets up the chip and its tuner. Samples are read here, because it turns a stall into a block of zeros.
import { RTL2832U } from '@jtarrio/webrtlsdr/rtlsdr.js';
import { causeOf, InputError } from '../../core/errors.js';
import { formatQuantity } from '../../core/quantity.js';
import { BulkRing, transferBytesFor } from '../bulk-ring.js';
import type { Driver } from '../driver.js';
import { tuningOf, usbQueryOf } from '../sdr.js';
import { type UsbHandle, UsbStall } from '../transports/transport.js';
import type { RtlsdrConfig } from './config.js';
import { countedAgainstClock, rtlSettings, trueSampleRate } from './stream.js';

const SAMPLE_ENDPOINT = 0x81;
/** A tuner's steps are far finer than this, so a larger miss means that it could not tune at all. */
const MOST_MISTUNING_HZ = 10e3;
/** The top of the R820T's range. The library does not check it. */
const HIGHEST_HZ = 1.77e9;

type WebUsbDevice = Parameters<typeof RTL2832U.open>[0];
type Setup = { request: number; value: number; index: number };

/** The part of WebUSB that the library uses. The session opens and closes the device itself. */
function asWebUsb(usb: UsbHandle): WebUsbDevice {
  const nothing = async (): Promise<void> => {};
  // The library probes for tuners without awaiting the result, so a failure must not reject.
  const failed = (error: unknown) => ({ status: error instanceof UsbStall ? 'stall' : 'babble' });
  const device = {
    manufacturerName: usb.manufacturer,
    productName: usb.product,
    claimInterface: nothing,
    releaseInterface: nothing,
    close: nothing,
    controlTransferIn: ({ request, value, index }: Setup, length: number) =>
      usb
        .controlIn(request, value, index, length)
        .then((reply) => ({ status: 'ok', data: new DataView(new Uint8Array(reply).buffer) }), failed),
    controlTransferOut: ({ request, value, index }: Setup, data: ArrayBuffer) =>
      usb.controlOut(request, value, index, new Uint8Array(data)).then(() => ({ status: 'ok' }), failed),
  };
  return device as unknown as WebUsbDevice;
}

export const rtlsdr: Driver<RtlsdrConfig> = async (config, session) => {
  const { text: name } = session.address;
  const { frequencyHz, sampleRateHz } = tuningOf(session, config.tuneHz);
  const trueRateHz = trueSampleRate(sampleRateHz);
  const usb = await session.transports.openUsb(usbQueryOf(session, config.usbIds));
  session.onClose(() => usb.close());

  const rtl = await RTL2832U.open(asWebUsb(usb)).catch((error) => {
    throw new InputError(
      `Cannot set up ${name} (${causeOf(error)}). For a tuner other than an R820T, R860 or R828D, use rtl_tcp.`,
      { cause: error },
    );
  });
  session.onClose(() => rtl.close());
  // The rate comes before the correction, which the library would otherwise apply to it twice.
  await rtl.setSampleRate(sampleRateHz);
  await rtl.setFrequencyCorrection(config.correctionPpm);
  if (
    frequencyHz > HIGHEST_HZ ||
    Math.abs((await rtl.setCenterFrequency(frequencyHz)) - frequencyHz) > MOST_MISTUNING_HZ
  ) {
    throw new InputError(
      `${name} cannot tune to ${formatQuantity(frequencyHz, 'Hz')}. Behind a converter, give --tune.`,
    );
  }
  await rtl.setGain(config.gainDb);
  if (config.biasTee) session.onClose(() => rtl.enableBiasTee(false));
  await rtl.enableBiasTee(config.biasTee);

  const ring = new BulkRing(usb, SAMPLE_ENDPOINT, transferBytesFor(2 * trueRateHz), session, {
    data: countedAgainstClock(session, trueRateHz),
    stalled: () => session.emit({ kind: 'gap', cause: 'stall' }),
  });
  return {
    description: `RTL-SDR ${usb.product}`.trim(),
    ...rtlSettings(trueRateHz),
    async start() {
      session.onClose(() => ring.stop());
      await rtl.resetBuffer();
      ring.start();
    },
  };
};
