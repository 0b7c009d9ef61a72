import { Streaming } from './emulator.js';
import { type EmulatorKind, SDR } from './kind.js';
import type { Playback } from './playback.js';
import { emulateRtlTcp, RTL_WIRE } from './rtl-tcp.js';
import { InEndpoint, type UsbDevice, type VendorRequest } from './usb-device.js';

const USB_BLOCK = 1;
const I2C_BLOCK = 6;
const ENDPOINT_CONTROL = 0x2148;
const R820T_ADDRESS = 0x34;
const R828D_ADDRESS = 0x74;
/** The tuner's first registers as they come off the bus: its id, a locked synthesiser, and calibration codes. */
const R820T_STATUS = Uint8Array.of(0x69, 0x00, 0x02, 0x00, 0x14);

/** An RTL2832U with an R820T tuner. It accepts every register write, and streams once its endpoint is released. */
export class EmulatedRtlSdr implements UsbDevice {
  readonly id = '0bda:2838';
  readonly release = 0x0100;
  readonly manufacturer = 'Realtek';
  readonly product = 'RTL2838UHIDIR';
  readonly serial = '00000001';
  readonly inAddress = 0x81;
  readonly input = new InEndpoint();
  private readonly streaming = new Streaming();

  constructor(
    private readonly playback: Playback,
    private readonly unplug: () => void,
    private readonly tuner: { readonly isR828d?: boolean; readonly neverLocks?: boolean } = {},
  ) {}

  get isStreaming(): boolean {
    return this.streaming.isOn;
  }

  control({ isIn, value, index, data }: VendorRequest): Uint8Array | undefined {
    const block = index >> 8;
    if (block === I2C_BLOCK && value !== (this.tuner.isR828d ? R828D_ADDRESS : R820T_ADDRESS)) return undefined;
    const status = this.tuner.neverLocks ? R820T_STATUS.with(2, 0) : R820T_STATUS;
    if (isIn) return block === I2C_BLOCK ? data.map((_, k) => status[k] ?? 0) : data;
    const isStandby = block === I2C_BLOCK && data[0] === 0x06 && data[1] === 0xb1;
    if (isStandby) this.stop();
    if (block === USB_BLOCK && value === ENDPOINT_CONTROL) {
      this.stop();
      if (data.every((byte) => byte === 0)) void this.stream(this.streaming.start());
    }
    return new Uint8Array();
  }

  stop(): void {
    this.streaming.stop();
    this.input.flush();
  }

  private async stream(signal: AbortSignal): Promise<void> {
    await this.playback.stream(RTL_WIRE, signal, async ({ bytes, faults }) => {
      if (faults.includes('unplug')) this.unplug();
      else if (faults.includes('stall')) this.input.halt(true);
      else if (faults.includes('short')) await this.input.sendInShortReads(bytes);
      else if (!faults.includes('overrun')) await this.input.send(bytes);
    });
    if (this.playback.isOver && !signal.aborted) await this.input.send(new Uint8Array(), true);
  }
}

export const rtlsdrEmulator: EmulatorKind = ({ driver }) =>
  driver === 'rtlsdr' && {
    ...SDR,
    onLine: emulateRtlTcp,
    onUsb: (playback, unplug) => new EmulatedRtlSdr(playback, unplug),
  };
