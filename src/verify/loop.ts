// Opens a case's input, and runs it beside its stimulus.
import { setTimeout } from 'node:timers/promises';
import { isDeviceAddress } from '../devices/catalogue.js';
import type { Tally } from '../pipeline/tally.js';
import { overlay, withoutUndefined } from '../profile/resolve.js';
import type { Settings } from '../profile/settings.js';
import { WAVEFORM_SETTINGS } from '../profile/waveform.js';
import { withScenePulse } from '../simulate/long-pulse.js';
import type { Scene } from '../simulate/scene.js';
import { sceneFeed } from '../simulate/scene-feed.js';
import type { ByteSource } from '../sources/byte-source.js';
import { openRadar } from '../sources/open.js';
import type { Case } from './case.js';
import type { Player } from './stimulus.js';
import type { VerifyOptions } from './verdict.js';

/** How long the receiver gets to start before the stimulus does, and to hear the last of it afterwards. */
const MARGIN_MS = 400;
/** A receiver may be silent until the stimulus comes, and a stimulus is never played twice. */
const LOOP_LINK = { timeoutSeconds: 30, reconnectSeconds: 0 };

/** What a receiver takes from its stimulus. */
const PLAYED_SETTINGS = [
  'frequencyHz',
  'prtSeconds',
  'secondPrtSeconds',
  'prtMode',
  'longHits',
  'polarisation',
  'sampleRateHz',
  'gates',
  'hits',
  'ifHz',
  ...WAVEFORM_SETTINGS,
] as const;

export async function openInput(
  spec: Case,
  scene: Scene | undefined,
  player: Player | undefined,
  options: VerifyOptions,
): Promise<ByteSource> {
  const played: Settings = player?.settings ?? {};
  const shared = Object.fromEntries(PLAYED_SETTINGS.map((name) => [name, played[name]]));
  const { transports } = options;
  const device = transports && isDeviceAddress(spec.input) ? { address: spec.input, transports } : spec.input;
  const { source } = await openRadar(scene && !player ? sceneFeed(await withScenePulse(scene), spec.input) : device, {
    ...(player && LOOP_LINK),
    ...withoutUndefined({ timeoutSeconds: options.timeoutSeconds }),
    profile: options.profile ?? spec.profile,
    entry: spec.entry,
    durationSeconds: spec.durationSeconds,
    settings: overlay(shared, spec.settings, options.settings ?? {}),
    device: { ...spec.device, ...options.device },
  });
  return source;
}

/** Plays the stimulus while the receiver runs, and then ends the run. If the run ends first, so does the stimulus. */
export async function alongside(
  run: Promise<Tally>,
  player: Player,
  source: ByteSource,
  notes: string[],
  stop?: AbortSignal,
): Promise<Tally> {
  const over = new AbortController();
  const signal = stop ? AbortSignal.any([stop, over.signal]) : over.signal;
  const play = async (): Promise<void> => {
    try {
      await setTimeout(MARGIN_MS, undefined, { signal });
      notes.push(...(await player.play(signal)));
      await setTimeout(MARGIN_MS, undefined, { signal });
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await source.close();
    }
  };
  const [played, ran] = await Promise.allSettled([play(), run.finally(() => over.abort())]);
  if (played.status === 'rejected') throw played.reason;
  if (ran.status === 'rejected') throw ran.reason;
  return ran.value;
}
