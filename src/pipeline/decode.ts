import type { OperatorFunction } from 'rxjs';
import { ByteQueue } from '../core/byte-queue.js';
import { type StreamEvent, warning } from '../core/events.js';
import type { Iq } from '../core/iq.js';
import { IqSupply } from '../core/iq-supply.js';
import { counted } from '../core/quantity.js';
import { bytesPerSample } from '../core/sample-format.js';
import type { Stamps } from '../core/stamps.js';
import { decodeStream, splitChannels } from '../kernels/stream.js';
import { Engine } from '../kernels/wasm.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { operatorOf } from './stage.js';

/** A stretch of the sample stream. `settings` is the same object until they change. */
export interface Samples {
  readonly kind: 'samples';
  readonly settings: ResolvedSettings;
  readonly count: number;
  readonly channels: readonly Iq[];
  readonly stamps?: Stamps;
  /** As for pulses: for floats that were filtered from integers. */
  readonly clipped?: Uint8Array;
}

/** The size of one sample of every channel. */
export const bytesPerInstant = ({ format, channels }: ResolvedSettings): number => bytesPerSample(format) * channels;

/** Bytes, cut anywhere, to whole samples. */
export function decodeSamples(reusesMemory = false): OperatorFunction<SourceItem, Samples | StreamEvent> {
  return operatorOf((emit) => {
    const [queue, engine] = [new ByteQueue(), new Engine()];
    const [whole, split] = [new IqSupply(reusesMemory), new IqSupply(reusesMemory)];
    let settings: ResolvedSettings;
    return {
      push(item) {
        if (item.kind === 'bytes') {
          queue.push(item.bytes);
          const size = bytesPerInstant(settings);
          const count = Math.floor(queue.length / size);
          const iq = decodeStream(engine, queue.take(count * size), settings.format, whole);
          const channels = splitChannels(engine, iq, settings.channels, split);
          queue.keep();
          if (count > 0) emit({ kind: 'samples', settings, count, channels, stamps: item.stamps });
          return;
        }
        if (item.kind !== 'warning') queue.drop(queue.length);
        if (item.kind === 'settings') settings = item.settings;
        else emit(item);
      },
      end() {
        if (queue.length > 0)
          emit(warning(`The input is truncated: it ends ${counted(queue.length, 'byte')} into a sample.`));
      },
    };
  });
}
