import { setImmediate } from 'node:timers/promises';
import { SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { encodeIq, interleaveChannels } from '../core/sample-format.js';
import type { Stamps } from '../core/stamps.js';
import type { Feed, FeedItem, OwnSettings } from '../profile/feed.js';
import { inSentOrder, sendingClock } from './envelope.js';
import { FaultyReceiver } from './faults.js';
import { Random } from './random.js';
import { renderScene } from './render.js';
import type { Scene } from './scene.js';
import { renderStream } from './stream.js';
import { azimuthAt } from './truth.js';

/** Clear of the streams that the echoes and the interferers use. */
const RANDOM_STREAM = 300;

/** Each pulse of a scene, as the samples of each channel up to the next. */
function* heardPulses(scene: Scene): Generator<Float32Array[]> {
  if (scene.stream) for (const iq of renderStream(scene, scene.stream)) yield [iq];
  else {
    const length = 2 * scene.radar.gates;
    for (const { iq, vertical } of renderScene(scene))
      for (let at = 0; at < iq.length; at += length)
        yield (vertical ? [iq, vertical] : [iq]).map((samples) => samples.subarray(at, at + length));
  }
}

function* pulsesOf(scene: Scene): Generator<Float32Array> {
  const { receiver: faults, radar, stream, seed } = scene;
  const rateHz = SPEED_OF_LIGHT_MPS / (2 * radar.gateSpacingMetres);
  const receiver = faults && new FaultyReceiver(faults, rateHz, new Random(seed, RANDOM_STREAM));
  const secondsAt = sendingClock(radar);
  let [pulse, samples] = [0, 0];
  for (const channels of heardPulses(scene)) {
    receiver?.nextPulse();
    for (const iq of channels) receiver?.pass(iq, stream ? samples / rateHz : secondsAt(pulse));
    [pulse, samples] = [pulse + 1, samples + channels[0].length / 2];
    yield interleaveChannels(channels);
  }
}

function anglesOf(scene: Scene, firstPulse: number, count: number): Stamps | undefined {
  const { scan, radar } = scene;
  const column = (value: (pulse: number) => number): Float64Array =>
    Float64Array.from({ length: count }, (_, k) => value(firstPulse + k));
  return (
    scan && {
      azimuthDeg: column((pulse) => azimuthAt(scene, pulse)),
      elevationDeg: column(() => scan.elevationDeg),
      sweep: column((pulse) => Math.floor((Math.floor(pulse / radar.hits) * Math.abs(scan.degreesPerDwell)) / 360)),
    }
  );
}

function* sceneItems(scene: Scene): Generator<FeedItem> {
  const { hits, format, channels = 1 } = scene.radar;
  const isLost = (pulse: number): boolean =>
    scene.losses.some(({ firstPulse, pulses }) => pulse >= firstPulse && pulse < firstPulse + pulses);
  const gathered: Uint8Array[] = [];
  let pulse = 0;
  let lostSamples = 0;
  /** What has been gathered ends just before `pulse`. */
  function* flush(): Generator<FeedItem> {
    const count = gathered.length;
    if (count > 0)
      yield { kind: 'bytes', bytes: Buffer.concat(gathered.splice(0)), stamps: anglesOf(scene, pulse - count, count) };
  }
  for (const iq of pulsesOf(scene)) {
    if (isLost(pulse) || gathered.length === hits) yield* flush();
    if (isLost(pulse++)) {
      lostSamples += iq.length / 2 / channels;
      continue;
    }
    if (lostSamples > 0) yield { kind: 'gap', cause: 'lost', lostSamples };
    lostSamples = 0;
    gathered.push(encodeIq(iq, format));
  }
  yield* flush();
}

/** A scene as though it were a recording. */
export function sceneFeed(scene: Scene, name = 'Simulated scene'): Feed {
  const { format, gates, channels, ...sent } = inSentOrder(scene.radar);
  const radar = { ...sent, systemPhidpDeg: sent.polarisation === 'alternating' ? 0 : undefined };
  const own: OwnSettings = scene.stream
    ? {
        fixed: { format },
        stated: { ...radar, gates, sync: 'burst', sampleRateHz: scene.stream.sampleRateHz, ifHz: scene.stream.ifHz },
      }
    : { fixed: { format, gates, channels }, stated: radar };
  async function* items(): AsyncGenerator<FeedItem> {
    for (const item of sceneItems(scene)) {
      yield item;
      await setImmediate();
    }
  }
  return {
    name,
    description: 'Simulated scene',
    scene,
    ...own,
    items: items(),
    close: async () => {},
  };
}
