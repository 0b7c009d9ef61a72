import { type Line, type LineDevice, Streaming } from './emulator.js';
import { damaged } from './faults.js';
import { type EmulatorKind, needsOneChannel } from './kind.js';
import type { Playback } from './playback.js';

const BAUD_RATES = [115_200, 460_800, 921_600, 2_000_000, 3_000_000];
const HIGHEST_VALUE: Record<string, number> = { INIT: 4, GNFD: 0x3f, RSPI: 3, RRAI: 3, RBFR: 2, GBYE: 0 };

function packet(code: string, payload: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(code), new Uint8Array(Uint32Array.of(payload.length).buffer), payload]);
}

/** All three blocks carry the same samples: every I, then every Q. */
function radcOf(pairs: Uint8Array): Buffer {
  const parts = [0, 1].map((part) => pairs.filter((_, at) => (at >> 1) % 2 === part));
  return Buffer.concat([...parts, ...parts, ...parts]);
}

/** An RFbeam K-LD7, which sends one frame for each request. */
export function emulateKld7(playback: Playback, line: Line): LineDevice {
  const streaming = new Streaming();
  let unread = Buffer.alloc(0);
  let requestedMask: number | undefined;
  let wake = (): void => {};

  function startAcquiring(): void {
    const signal = streaming.start();
    signal.addEventListener('abort', () => wake());
    void playback.stream(
      { samples: 256, format: 'cu16_le', swapIq: true },
      signal,
      async ({ bytes, index, faults }) => {
        while (requestedMask === undefined && !signal.aborted) {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
        const mask = signal.aborted ? 0 : (requestedMask ?? 0);
        requestedMask = undefined;
        if (faults.includes('unplug')) return line.unplug();
        const radc = mask & 0x01 ? [damaged(packet('RADC', radcOf(bytes)), faults)] : [];
        const done = mask & 0x20 ? [packet('DONE', new Uint8Array(Uint32Array.of(index).buffer))] : [];
        await line.send(Buffer.concat([...radc, ...done]), faults.includes('short'));
      },
    );
  }

  async function obey(code: string, value: number): Promise<void> {
    const refusal = !Object.hasOwn(HIGHEST_VALUE, code) ? 1 : value > HIGHEST_VALUE[code] ? 2 : 0;
    if (code === 'GBYE') streaming.stop();
    await line.send(packet('RESP', Uint8Array.of(refusal)));
    if (refusal) return;
    if (code === 'INIT' || code === 'GBYE') await line.setBaudRate(BAUD_RATES[value]);
    if (code !== 'GNFD') return;
    requestedMask = value;
    if (streaming.isOn) wake();
    else startAcquiring();
  }

  return {
    get isStreaming() {
      return streaming.isOn;
    },
    receive(bytes) {
      unread = Buffer.concat([unread, bytes]);
      while (unread.length >= 8) {
        const code = unread.toString('latin1', 0, 4);
        const length = unread.readUInt32LE(4);
        const isCommand = /^[A-Z]{4}$/.test(code) && (length === 0 || length === 4);
        if (isCommand && unread.length < 8 + length) return;
        if (isCommand) obey(code, length && unread.readUInt32LE(8)).catch(() => {});
        unread = unread.subarray(isCommand ? 8 + length : 1);
      }
    },
    stop: () => streaming.stop(),
  };
}

export const kld7Emulator: EmulatorKind = ({ driver }) =>
  driver === 'kld7' && {
    nativeSettings: { frequencyHz: 24.125e9, prtSeconds: 0.02876 / 256, gates: 1, hits: 256 },
    firstLine: { baudRate: 115_200, parity: 'even', rtscts: false },
    needs: (played) => needsOneChannel(played) ?? (played.gates === 1 ? undefined : 'one gate'),
    onLine: emulateKld7,
  };
