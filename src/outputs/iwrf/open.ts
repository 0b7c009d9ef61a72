import { InputError } from '../../core/errors.js';
import type { Packet } from '../../core/feed.js';
import type { CleanedDwell, Dwell } from '../../core/signal.js';
import type { Output, RunInfo } from '../../pipeline/output.js';
import { OutputFile } from '../output-file.js';

/** More than the largest dwell and a live source's queue. A packet this far back is in no dwell to come. */
const MOST_HELD_BYTES = 2 ** 29;

function replaceSpoiled(
  packet: Packet,
  hit: number,
  { channels: original, gates }: Dwell,
  { channels, flags }: CleanedDwell,
  isRewritten: boolean,
): void {
  for (let gate = 0, at = hit * gates; gate < gates; gate++, at++) {
    if (!flags[at] && !isRewritten) continue;
    channels.forEach((iq, channel) => {
      // A hit that is flagged for one channel's sake is unchanged in the other.
      const isChanged = iq[2 * at] !== original[channel][2 * at] || iq[2 * at + 1] !== original[channel][2 * at + 1];
      if (isChanged && Number.isFinite(iq[2 * at] + iq[2 * at + 1]))
        packet.replace?.(channel, gate, iq[2 * at], iq[2 * at + 1]);
    });
  }
}

/** The input's own stream, byte for byte, but for the samples that the detector replaced, or all of a dwell's if a carrier was cancelled. */
export async function openCleanedIwrf(path: string, { feed }: RunInfo): Promise<Output> {
  if (!feed.packets)
    throw new InputError(
      `${path}: IWRF can be written only from an IWRF input. Cleaned I/Q from any input can go to a .sigmf-meta.`,
    );
  const file = await OutputFile.create(path);
  const held = new Map<number, Packet>();
  let heldBytes = 0;

  function writeWhile(isDue: (packet: Packet) => boolean): void {
    for (const packet of held.values()) {
      if (!isDue(packet)) return;
      held.delete(packet.number);
      heldBytes -= packet.bytes.length;
      file.writer.write(packet.bytes);
    }
  }

  feed.packets.listen((packet) => {
    held.set(packet.number, packet);
    heldBytes += packet.bytes.length;
    writeWhile(({ replace }) => !replace || heldBytes > MOST_HELD_BYTES);
  });
  return {
    needsIq: true,
    write({ dwell, cleaned, cancelled }) {
      const numbers = dwell.stamps.packet ?? [];
      for (const [hit, number] of numbers.entries()) {
        const packet = held.get(number);
        if (packet && cleaned) replaceSpoiled(packet, hit, dwell, cleaned, cancelled.length > 0);
      }
      writeWhile(({ number }) => number <= numbers[numbers.length - 1]);
    },
    drained: () => file.writer.drained(),
    finish(isComplete) {
      writeWhile(() => true);
      return file.commit(isComplete);
    },
    abandon: () => file.discard(),
  };
}
