import { mean } from 'd3-array';
import { InputError } from '../core/errors.js';
import { counted } from '../core/quantity.js';
import { parseAddress } from '../devices/catalogue.js';
import { openHackrfTransmitter } from '../devices/hackrf/transmitter.js';
import type { Transports } from '../devices/transports/transport.js';
import { Emulation } from '../emulators/emulation.js';
import { frameEncoder } from '../emulators/frame-encoder.js';
import { forWire } from '../emulators/playback.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { cycleOf } from '../profile/timing.js';
import { openSceneOrInput } from '../simulate/open-played.js';
import type { Scene } from '../simulate/scene.js';
import { loadProfile, type ProfileInput } from '../sources/profile.js';
import type { Stimulus } from './case.js';

/** A transmitter cannot wait, so its samples are made ready in memory first. */
const MOST_TRANSMITTED_BYTES = 2 ** 29;

/** A stimulus that is set up, and silent until it is played. */
export interface Player {
  /** What the stimulus says of its radar. */
  readonly settings: ResolvedSettings;
  /** The scene that it was made from, if any. */
  readonly scene: unknown;
  /** How many pulses have been sent; NaN for a stream with no known PRT. */
  readonly pulses: number;
  /** Plays it once, and returns anything that should be noted. */
  play(signal: AbortSignal): Promise<string[]>;
  close(): Promise<void>;
}

export const playedPrtOf = (settings: ResolvedSettings): number | undefined =>
  settings.prtSeconds && mean(cycleOf({ ...settings, prtSeconds: settings.prtSeconds }));

async function hackrfPlayer(stimulus: Stimulus, played: string | Scene, transports: Transports): Promise<Player> {
  const source = await openSceneOrInput(played);
  const { settings } = source;
  const { sampleRateHz, frequencyHz, sync, gates, channels } = settings;
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  for await (const item of source.items()) {
    if (item.kind === 'bytes') bytes += pieces[pieces.push(item.bytes) - 1].length;
    if (bytes > MOST_TRANSMITTED_BYTES)
      throw new InputError(
        `${stimulus.play} is over ${MOST_TRANSMITTED_BYTES} bytes, too long to transmit. Shorten it.`,
      );
  }
  if (!sampleRateHz || !frequencyHz || channels > 1 || (sync === 'none' && gates)) {
    throw new InputError(
      `${stimulus.play} cannot be transmitted. A HackRF needs one unbroken stream with its frequency and sample rate, such as a scene with a "stream".`,
    );
  }
  const whole = Buffer.concat(pieces.splice(0), bytes - (bytes % bytesPerInstant(settings)));
  const samples = forWire(whole, settings, { format: 'ci8', swapIq: false });
  const transmitter = await openHackrfTransmitter(parseAddress(stimulus.to), transports, {
    ...stimulus,
    sampleRateHz,
    frequencyHz: stimulus.tuneHz ?? frequencyHz - (settings.ifHz ?? 0),
  });
  return {
    settings,
    scene: source.feed.scene,
    pulses: Math.floor(samples.length / 2 / sampleRateHz / (playedPrtOf(settings) ?? Number.NaN) + 0.01),
    async play(signal) {
      const underruns = await transmitter.send(samples, signal);
      if (underruns === undefined) return [`${stimulus.to} cannot report underruns: its firmware is too old.`];
      return underruns > 0
        ? [`${stimulus.to} had ${counted(underruns, 'underrun')}, so the stimulus had holes. Lower its sample rate.`]
        : [];
    },
    close: () => transmitter.close(),
  };
}

async function serialPlayer(
  stimulus: Stimulus,
  played: string | Scene,
  named: string | URL | ProfileInput | undefined,
  transports: Transports,
): Promise<Player> {
  const profile = loadProfile(named ?? { version: 1 });
  const { device } = profile;
  if (device?.driver !== 'digitizer')
    throw new InputError(`A stimulus on ${stimulus.to} needs a digitizer's profile, for its framing.`);
  const { playback, firstLine } = await Emulation.open(profile, { play: played, realtime: true });
  const { settings } = playback;
  const { gates = 1, channels } = settings;
  const { format = settings.format, swapIq = false } = profile.settings;
  const { samples, encode } = frameEncoder(device.framing, { gates, channels, format });
  const wire = { samples, format, swapIq };
  const link = await transports
    .openSerial(stimulus.to.slice('serial:'.length), firstLine, { data() {}, lost() {} })
    .catch(async (error) => {
      await playback.close();
      throw error;
    });
  let sentSamples = 0;
  return {
    settings,
    scene: playback.scene,
    get pulses() {
      return Math.floor(sentSamples / gates);
    },
    async play(signal) {
      let failure: unknown;
      let worstLagSeconds = 0;
      await playback.stream(wire, signal, async (block) => {
        worstLagSeconds = Math.max(worstLagSeconds, playback.lagSeconds);
        sentSamples += samples;
        await link.write(encode(block)).catch((error) => {
          failure = error;
          throw error;
        });
      });
      if (failure) throw failure;
      signal.throwIfAborted();
      return worstLagSeconds > 1
        ? [`${stimulus.to} fell ${worstLagSeconds.toFixed(1)} s behind the stimulus. Raise its baud rate.`]
        : [];
    },
    async close() {
      await playback.close();
      await link.close();
    },
  };
}

export function openPlayer(
  stimulus: Stimulus,
  played: string | Scene,
  caseProfile: string | URL | ProfileInput | undefined,
  transports: Transports,
): Promise<Player> {
  if (stimulus.to.startsWith('hackrf:')) return hackrfPlayer(stimulus, played, transports);
  return serialPlayer(stimulus, played, stimulus.profile ?? caseProfile, transports);
}
