import { Subject, tap } from 'rxjs';
import { InputError, PulsepairError } from '../core/errors.js';
import { formatQuantity } from '../core/quantity.js';
import type { Ray } from '../core/signal.js';
import { SYSTEM_TRANSPORTS } from '../devices/transports/system.js';
import { FIGURES, needsPowerSweep } from '../measurements/figures.js';
import type { Measurement } from '../measurements/receiver.js';
import { StretchKeeper } from '../measurements/stretch.js';
import { NO_TRAIN } from '../pipeline/burst/burst-sync.js';
import { decodeSamples } from '../pipeline/decode.js';
import { NoDwellError } from '../pipeline/no-dwell.js';
import type { ProcessedDwell } from '../pipeline/processor.js';
import { type RunSource, runToOutputs } from '../pipeline/run.js';
import { Tally } from '../pipeline/tally.js';
import { RayHistory } from '../plots/ray-history.js';
import type { SourceItem } from '../profile/feed.js';
import { parseScene, type Scene } from '../simulate/scene.js';
import { type Truth, truthOf } from '../simulate/truth.js';
import type { ByteSource } from '../sources/byte-source.js';
import { baselineJudge, baselineWriter } from './baseline.js';
import type { Case, CountExpectation, FigureExpectation } from './case.js';
import { accountFor, Diagnosis } from './diagnosis.js';
import { FieldJudge, type Judge, judgeCount, judgeFigure } from './expectations.js';
import { COMPARED_FIELDS } from './fields.js';
import { alongside, openInput } from './loop.js';
import { openPlayer, type Player, playedPrtOf } from './stimulus.js';
import type { Check, VerifyOptions } from './verdict.js';

/** One run of a case. */
export interface Trial {
  /** Those that hold at any level of signal, and those that need one in the receiver's linear range. */
  readonly checks: Check[];
  readonly signalChecks: Check[];
  readonly fieldJudges: FieldJudge[];
  readonly history: RayHistory;
  readonly diagnosis: Diagnosis;
  measure(): Measurement;
  readonly tally?: Tally;
}

type Expectation = Case['expect'][number];

export const isFigure = (expectation: Expectation): expectation is FigureExpectation => expectation.check in FIGURES;
const isField = (expectation: Expectation): expectation is FieldJudge['expectation'] =>
  expectation.check in COMPARED_FIELDS;
const isCount = (expectation: Expectation): expectation is CountExpectation =>
  !isField(expectation) && !isFigure(expectation) && expectation.check !== 'baseline';

/** Only in a scan does the truth change from ray to ray. */
function truthSource(scene: Scene): (ray: Ray) => Truth {
  let known: { azimuthDeg: number; truth: Truth } | undefined;
  return ({ azimuthDeg }) => {
    if (!known || (scene.scan && !Object.is(known.azimuthDeg, azimuthDeg)))
      known = { azimuthDeg, truth: truthOf(scene, azimuthDeg) };
    return known.truth;
  };
}

function tapped(source: ByteSource, stretch: StretchKeeper): RunSource {
  const items$ = new Subject<SourceItem>();
  items$.pipe(decodeSamples()).subscribe((item) => stretch.take(item));
  const { feed, settings } = source;
  return {
    feed,
    settings,
    observe: (ready) => source.observe(ready).pipe(tap((item) => items$.next(item))),
    close: () => source.close(),
  };
}

/** With no dwell, what did come may still say why. */
function causeOfNoDwell({ figures }: Measurement, player: Player, { samples }: Tally): string {
  const [measured, played = Number.NaN] = [figures.measuredPrtSeconds, playedPrtOf(player.settings)];
  if (samples === 0) return ' The receiver is dead, or not connected.';
  if (measured && Math.abs(measured / played - 1) > 4e-4)
    return ` Pulses came every ${formatQuantity(measured, 's', 5)}, where ${formatQuantity(played, 's', 5)} was played: a wrong PRT, or a wrong clock.`;
  if (figures.bitsInUse === 0) return ' The samples are stuck at one value: the converter is dead.';
  return figures.burstPhaseRmsDeg === undefined && player.settings.sync === 'burst'
    ? ' No burst came through: the receiver is dead, mistuned or not connected.'
    : ' The receiver may be dying, or dropping pulses.';
}

function baselinesOf(
  { expect }: Case,
  { settings: { detector }, feed }: ByteSource,
  { updateBaselines }: VerifyOptions,
): Judge[] {
  return expect.flatMap((expectation) => {
    if (expectation.check !== 'baseline') return [];
    return updateBaselines
      ? baselineWriter(expectation.file, detector)
      : baselineJudge(expectation, detector, feed.isLive);
  });
}

/** What a stimulus must find whatever the case asks. A count that the case checks for itself is left to it. */
function stimulusFaults(
  { expect, durationSeconds }: Case,
  player: Player,
  source: ByteSource,
  tally: Tally,
  diagnosis: Diagnosis,
): [Check[], Check[]] {
  const allows = (name: CountExpectation['check']): boolean =>
    expect.some(
      (expectation) => isCount(expectation) && expectation.check === name && judgeCount(expectation, tally).passed,
    );
  const lost =
    durationSeconds || !player.pulses ? [] : accountFor(player.pulses, tally, source.settings.sync === 'burst');
  const isLossAllowed = allows('lostPulses') && tally.pulses < player.pulses;
  return [
    [...(isLossAllowed ? [] : lost), ...diagnosis.timingFaults(tally, playedPrtOf(player.settings))],
    diagnosis.signalFaults(tally, allows('clippedSamples')),
  ];
}

async function trialOf(
  spec: Case,
  source: ByteSource,
  player: Player | undefined,
  options: VerifyOptions,
  notes: string[],
): Promise<Trial> {
  const { expect, sweep } = spec;
  const { signal } = options;
  const stored = player ? player.scene : source.feed.scene;
  const needsScene =
    player || sweep || expect.some((expectation) => isField(expectation) && expectation.equals === 'truth');
  const scene = needsScene && stored ? parseScene(stored) : undefined;
  const fieldJudges = expect
    .filter(isField)
    .map((expectation) => new FieldJudge(expectation, scene && truthSource(scene)));
  const baselines = baselinesOf(spec, source, options);
  const [history, diagnosis, stretch] = [new RayHistory(), new Diagnosis(scene), new StretchKeeper(Boolean(player))];
  let measurement: Measurement | undefined;
  const parts = { history, fieldJudges, diagnosis, measure: () => (measurement ??= stretch.measure()) };

  function write(result: ProcessedDwell): void {
    stretch.isWaiting = false;
    for (const watcher of [...fieldJudges, ...baselines, ...(options.figures ? [history] : [])])
      watcher.add?.(result.ray);
    if (player || sweep) diagnosis.write(result);
  }
  // A receiver hears no pulses before its stimulus or after it, and that is not worth a note.
  const onWarning = (message: string): void =>
    void (player && message.startsWith(NO_TRAIN) ? undefined : notes.push(message));
  let tally = new Tally();
  const onProgress = (running: Tally): void => {
    tally = running;
  };
  const run = runToOutputs(tapped(source, stretch), [{ write }], { signal, onWarning, onProgress });
  try {
    tally = await (player ? alongside(run, player, source, notes, signal) : run);
  } catch (error) {
    signal?.throwIfAborted();
    // No signal, or a tone, has figures but no pulses to lock to.
    const needsNoDwell = error instanceof NoDwellError && tally.samples > 0 && expect.every(isFigure);
    // A device that was there but gave nothing of use has failed the test. It is not a mistake in the case.
    if (!needsNoDwell && (!(error instanceof PulsepairError) || (error instanceof InputError && !source.feed.isLive)))
      throw error;
    const cause = player && error instanceof NoDwellError ? causeOfNoDwell(parts.measure(), player, tally) : '';
    if (!needsNoDwell)
      return {
        ...parts,
        signalChecks: [],
        checks: [{ expected: 'a whole run', found: (error as Error).message + cause, passed: false }],
      };
  }
  signal?.throwIfAborted();

  const [faults, signalFaults] =
    player && tally.dwells > 0 ? stimulusFaults(spec, player, source, tally, diagnosis) : [[], []];
  const figures = expect.filter(isFigure).filter(({ check }) => !needsPowerSweep(check) && sweep?.of !== 'powerDb');
  const signalChecks = [
    ...signalFaults,
    ...fieldJudges.flatMap((judge) => judge.conclude(tally)),
    ...figures.map((expectation) => judgeFigure(expectation, parts.measure().figures)),
  ];
  if (player && signalFaults.length === 0 && signalChecks.some(({ passed }) => !passed))
    signalChecks.unshift(...diagnosis.silence());
  const checks = [...faults, ...expect.filter(isCount).map((expectation) => judgeCount(expectation, tally))];
  const isSound = [...checks, ...signalChecks].every(({ passed }) => passed);
  for (const baseline of baselines) {
    if (isSound || !options.updateBaselines) checks.push(...(await baseline.conclude(tally)));
    else
      checks.push({
        expected: 'a baseline from a good run',
        found: 'not rewritten, since another check failed',
        passed: false,
      });
  }
  return { ...parts, checks, signalChecks, tally };
}

/** Runs a case once. `scene` is the one that it plays, or that it has as its input. */
export async function runTrial(
  spec: Case,
  scene: Scene | undefined,
  options: VerifyOptions,
  notes: string[],
): Promise<Trial> {
  const { stimulus } = spec;
  const { transports = SYSTEM_TRANSPORTS } = options;
  const player =
    stimulus && (await openPlayer(stimulus, scene ?? stimulus.play, options.profile ?? spec.profile, transports));
  let source: ByteSource | undefined;
  try {
    source = await openInput(spec, scene, player, options);
    return await trialOf(spec, source, player, options, notes);
  } finally {
    await player?.close();
    await source?.close();
  }
}
