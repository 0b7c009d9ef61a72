import { type Line, type LineDevice, Streaming } from './emulator.js';
import type { Playback, Wire } from './playback.js';

const R820T = 5;
const GAIN_STEPS = 29;
/** One of the server's buffers, from before it was retuned. */
const STALE = new Uint8Array(2 ** 18).fill(0x55);

export const RTL_WIRE: Wire = { samples: 16_384, format: 'cu8', swapIq: false, allowsShort: true };

/** An rtl_tcp server's side of one connection. Like the real one, it answers no command and streams at once. */
export function emulateRtlTcp(playback: Playback, line: Line): LineDevice {
  const streaming = new Streaming();
  void line.send(Buffer.concat([Buffer.from('RTL0'), Buffer.of(0, 0, 0, R820T, 0, 0, 0, GAIN_STEPS)]));
  void playback.stream(RTL_WIRE, streaming.start(), async ({ bytes, faults }) => {
    if (faults.includes('stale')) await line.send(STALE);
    if (faults.includes('unplug')) line.unplug();
    else if (!faults.includes('overrun')) await line.send(bytes, faults.includes('short'));
  });
  return {
    get isStreaming() {
      return streaming.isOn;
    },
    receive() {},
    stop: () => streaming.stop(),
  };
}
