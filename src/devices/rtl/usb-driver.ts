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
import { BLOG_V4, checkReach, R820T } from './tuners.js';

const SAMPLE_ENDPOINT = 0x81;
/** A tuner's steps are far finer than this, so a larger miss means that it could not tune at all. */
const MOST_MISTUNING_HZ = 10e3;
const I2C_BLOCK = 6;
const R820T_ADDRESS = 0x34;
/** In the tuner's third register as it comes off the bus, before its bits are reversed. */
const LOCK_BIT = 0x02;

/** What the tuner said to the library, which does not pass it on. */
interface Overheard {
  isR820t?: boolean;
  isLocked?: boolean;
}

type WebUsbDevice = Parameters<typeof RTL2832U.open>[0];
type Setup = { request: number; value: number; index: number };

/** The part of WebUSB that the library uses. The session opens and closes the device itself. */
function asWebUsb(usb: UsbHandle, heard: Overheard): WebUsbDevice {
  const nothing = async (): Promise<void> => {};
  // The library probes for tuners without awaiting the result, so a failure must not reject.
  const failed = (error: unknown) => ({ status: error instanceof UsbStall ? 'stall' : 'babble' });
  function overhear({ value, index }: Setup, reply: Uint8Array): Uint8Array {
    if (index >> 8 !== I2C_BLOCK) return reply;
    heard.isR820t ||= value === R820T_ADDRESS && reply[0] === 0x69;
    if (reply.length >= 3) heard.isLocked = (reply[2] & LOCK_BIT) !== 0;
    return reply;
  }
  const device = {
    manufacturerName: usb.manufacturer,
    productName: usb.product,
    claimInterface: nothing,
    releaseInterface: nothing,
    close: nothing,
    controlTransferIn: ({ request, value, index }: Setup, length: number) =>
      usb
        .controlIn(request, value, index, length)
        .then((reply) => overhear({ request, value, index }, reply))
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

  const heard: Overheard = {};
  const rtl = await RTL2832U.open(asWebUsb(usb, heard)).catch((error) => {
    throw new InputError(
      `Cannot set up ${name} (${causeOf(error)}). For a tuner other than an R820T, an R860 or the Blog V4's, use rtl_tcp.`,
      { cause: error },
    );
  });
  session.onClose(() => rtl.close());
  const isBlogV4 = usb.manufacturer === 'RTLSDRBlog' && usb.product === 'Blog V4';
  // Any other R828D has a 16 MHz crystal. The library assumes 28.8 MHz, and would tune to 5/9 of the frequency.
  if (!heard.isR820t && !isBlogV4)
    throw new InputError(
      `${name} has an R828D or another tuner that this driver would mistune. Use it through rtl_tcp.`,
    );
  checkReach(name, isBlogV4 ? BLOG_V4 : R820T, frequencyHz);
  // The rate comes before the correction, which the library would otherwise apply to it twice.
  await rtl.setSampleRate(sampleRateHz);
  await rtl.setFrequencyCorrection(config.correctionPpm);
  heard.isLocked = undefined;
  const tunedHz = await rtl.setCenterFrequency(frequencyHz);
  if (!heard.isLocked || Math.abs(tunedHz - frequencyHz) > MOST_MISTUNING_HZ) {
    throw new InputError(
      `${name} cannot tune to ${formatQuantity(frequencyHz, 'Hz')}: its synthesiser does not lock there. Let it cool, or choose another frequency.`,
    );
  }
  await rtl.setGain(config.gainDb);
  if (config.biasTee) session.onClose(() => rtl.enableBiasTee(false));
  await rtl.enableBiasTee(config.biasTee);

  const ring = new BulkRing(usb, SAMPLE_ENDPOINT, transferBytesFor(2 * trueRateHz), session, {
    data: countedAgainstClock(session, trueRateHz),
    passesOn: true,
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
