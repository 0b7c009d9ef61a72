import { setTimeout } from 'node:timers/promises';
import { InputError, PulsepairError } from '../core/errors.js';
import type { Ray } from '../core/signal.js';
import { isDeviceAddress } from '../devices/catalogue.js';
import { SYSTEM_TRANSPORTS } from '../devices/transports/system.js';
import { NO_TRAIN } from '../pipeline/burst/burst-sync.js';
import type { ProcessedDwell } from '../pipeline/processor.js';
import { runToOutputs } from '../pipeline/run.js';
import type { Tally } from '../pipeline/tally.js';
import { RayHistory } from '../plots/ray-history.js';
import { overlay, withoutUndefined } from '../profile/resolve.js';
import type { ResolvedSettings, Settings } from '../profile/settings.js';
import { WAVEFORM_SETTINGS } from '../profile/waveform.js';
import { withScenePulse } from '../simulate/long-pulse.js';
import { parseScene, type Scene } from '../simulate/scene.js';
import { sceneFeed } from '../simulate/scene-feed.js';
import { type Truth, truthOf } from '../simulate/truth.js';
import type { ByteSource } from '../sources/byte-source.js';
import { openRadar } from '../sources/open.js';
import { baselineJudge, baselineWriter } from './baseline.js';
import type { Case } from './case.js';
import { countJudge, FieldJudge, type Judge } from './expectations.js';
import { openPlayer, type Player } from './stimulus.js';
import type { Check, VerifyOptions } from './verdict.js';

/** How long the receiver gets to start before the stimulus does, and to hear the last of it afterwards. */
const MARGIN_MS = 400;
/** A receiver may be silent until the stimulus comes, and a stimulus is never played twice. */
const LOOP_LINK = { timeoutSeconds: 30, reconnectSeconds: 0 };

/** What a receiver takes from its stimulus. */
const PLAYED_SETTINGS = [
  'frequencyHz',
  'prtSeconds',
  'sampleRateHz',
  'gates',
  'hits',
  'ifHz',
  ...WAVEFORM_SETTINGS,
] as const;

/** One run of a case. */
export interface Trial {
  readonly checks: Check[];
  readonly fieldJudges: FieldJudge[];
  readonly history: RayHistory;
  readonly tally?: Tally;
}

/** Only in a scan does the truth change from ray to ray. */
function truthSource(scene: Scene): (ray: Ray) => Truth {
  let known: { azimuthDeg: number; truth: Truth } | undefined;
  return ({ azimuthDeg }) => {
    if (!known || (scene.scan && !Object.is(known.azimuthDeg, azimuthDeg)))
      known = { azimuthDeg, truth: truthOf(scene, azimuthDeg) };
    return known.truth;
  };
}

function judgesOf(
  { expect }: Case,
  truth: ((ray: Ray) => Truth) | undefined,
  { detector }: ResolvedSettings,
  options: VerifyOptions,
): Judge[] {
  return expect.map((expectation) => {
    if ('equals' in expectation) return new FieldJudge(expectation, truth);
    if (expectation.check !== 'baseline') return countJudge(expectation);
    return options.updateBaselines ? baselineWriter(expectation.file, detector) : baselineJudge(expectation, detector);
  });
}

async function openInput(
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
async function alongside(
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

/** Runs a case once. `scene` is the one that it plays, or that it has as its input. */
export async function runTrial(
  spec: Case,
  scene: Scene | undefined,
  options: VerifyOptions,
  notes: string[],
): Promise<Trial> {
  const { stimulus } = spec;
  const { signal, transports = SYSTEM_TRANSPORTS } = options;
  const player =
    stimulus && (await openPlayer(stimulus, scene ?? stimulus.play, options.profile ?? spec.profile, transports));
  let source: ByteSource | undefined;
  try {
    source = await openInput(spec, scene, player, options);
    const stored = player ? player.scene : source.feed.scene;
    const wantsTruth = spec.expect.some((expectation) => 'equals' in expectation && expectation.equals === 'truth');
    const judges = judgesOf(
      spec,
      wantsTruth && stored ? truthSource(parseScene(stored)) : undefined,
      source.settings,
      options,
    );
    const history = new RayHistory();
    const parts = { history, fieldJudges: judges.filter((judge) => judge instanceof FieldJudge) };
    const watchers = [...judges, ...(options.figures ? [history] : [])];
    const outputs = watchers.map((watcher) => ({ write: ({ ray }: ProcessedDwell) => watcher.add?.(ray) }));
    // A receiver hears no pulses before its stimulus or after it, and that is not worth a note.
    const onWarning = (message: string): void => {
      if (!(player && message.startsWith(NO_TRAIN))) notes.push(message);
    };
    const run = runToOutputs(source, outputs, { signal, onWarning });
    let tally: Tally;
    try {
      tally = await (player ? alongside(run, player, source, notes, signal) : run);
    } catch (error) {
      signal?.throwIfAborted();
      // A device that was there but gave nothing of use has failed the test. It is not a mistake in the case.
      if (!(error instanceof PulsepairError) || (error instanceof InputError && !source.feed.isLive)) throw error;
      return { ...parts, checks: [{ expected: 'a whole run', found: error.message, passed: false }] };
    }
    signal?.throwIfAborted();
    const checks = [];
    for (const judge of judges) checks.push(...(await judge.conclude(tally)));
    return { ...parts, checks, tally };
  } finally {
    await player?.close();
    await source?.close();
  }
}
