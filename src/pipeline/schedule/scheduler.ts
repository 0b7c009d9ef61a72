// Tells a uniform PRT, a stagger, dual PRF and batch mode apart, by the runs of equal intervals.
//
//   uniform    S S S S S S S S S S S S      dual PRF   S S S S L L L L S S S S
//   staggered  S L S L S L S L S L S L      batch      L L S S S S S S L L S S
import { max, min } from 'd3-array';
import { LIMITS } from '../../core/limits.js';
import { staggerOf } from '../../core/physics.js';
import type { Settings } from '../../profile/settings.js';

export interface Timed {
  /** To the next pulse. */
  readonly intervalSeconds: number;
  readonly gates: number;
  /** True where the source declares dual PRF. Two blocks are then enough to show it. */
  readonly expectsBlocks?: boolean;
}

export interface Schedule
  extends Pick<Settings, 'secondPrtSeconds' | 'prtMode' | 'longHits' | 'shortHits' | 'shortGates'> {
  /** The shorter, where there are two. */
  readonly prtSeconds: number;
  readonly gates: number;
  /** Set, in words, for one that cannot be processed. */
  readonly refusal?: string;
}

/** A PRT that moves by less than this is jitter, not another PRT. */
const JITTER = 0.01;
/** More gates must last this many pulses to count. */
const STEADY_PULSES = 32;
/** A count of gates may wander by this share without being another setting. */
const SMALL_CHANGE = 0.1;
/** The first run may have been joined late, so the next two must show the pattern, and a fourth that they have ended. */
const RUNS_TO_DECIDE = 4;

export const isSamePrt = (a: number, b: number | undefined): boolean =>
  Object.is(a, b) || Math.abs(a / Number(b) - 1) < JITTER;

const gatesOf = (run: readonly Timed[]): number => min(run, ({ gates }) => gates) ?? 0;
const intervalOf = (run: readonly Timed[] | undefined): number | undefined => run?.[0].intervalSeconds;

function twoPrtsOf([first, second, third, fourth]: readonly Timed[][]): Schedule | undefined {
  const isTakingTurns = third && isSamePrt(first[0].intervalSeconds, intervalOf(third));
  if (!isTakingTurns || (fourth && !isSamePrt(second[0].intervalSeconds, intervalOf(fourth)))) return undefined;
  const [short, long] = [second, first.length > third.length ? first : third].sort(
    (a, b) => a[0].intervalSeconds - b[0].intervalSeconds,
  );
  const [prtSeconds, secondPrtSeconds] = [short[0].intervalSeconds, long[0].intervalSeconds];
  const gates = gatesOf(long);
  const both = { prtSeconds, secondPrtSeconds, gates, shortGates: gatesOf(short) < gates ? gatesOf(short) : undefined };
  const isInRatio = staggerOf(prtSeconds, secondPrtSeconds) !== undefined;
  if (short.length === 1 && long.length === 1)
    return isInRatio ? both : { ...both, refusal: 'a stagger other than 2/3, 3/4 or 4/5' };
  const [fewest, most] = [short.length, long.length].sort((a, b) => a - b);
  if (fewest < LIMITS.fewestHits || most > LIMITS.blockHits) return undefined;
  const blocks = { ...both, shortHits: short.length, longHits: long.length };
  if (isInRatio && 2 * long.length >= short.length) return { ...blocks, prtMode: 'dual' };
  return secondPrtSeconds > 1.4 * prtSeconds && long.length < short.length
    ? { ...blocks, prtMode: 'batch' }
    : undefined;
}

/** For a stretch that a break ends after two runs, of which either may be a part. */
function declaredBlocksOf(runs: readonly Timed[][]): Schedule | undefined {
  if (runs.length !== 2 || !runs[0][0].expectsBlocks) return undefined;
  const hits = Math.max(runs[0].length, runs[1].length);
  const [first, second] = runs.map(([pulse]) => Array<Timed>(hits).fill(pulse));
  return twoPrtsOf([first, second, first]);
}

/** Whether a run, which may be a part of one, carries on a schedule of two PRTs. */
function carriesOn(run: readonly Timed[], schedule: Schedule): boolean {
  const { prtSeconds, secondPrtSeconds, shortHits = 0, longHits = 0, gates, shortGates = gates, prtMode } = schedule;
  const isShort = isSamePrt(run[0].intervalSeconds, prtSeconds);
  if (!secondPrtSeconds || !(isShort || isSamePrt(run[0].intervalSeconds, secondPrtSeconds))) return false;
  const mostHits = prtMode ? 1.5 * (isShort ? shortHits : longHits) : 1;
  const wanted = isShort ? shortGates : gates;
  return run.length <= mostHits && gatesOf(run) >= wanted && gatesOf(run) <= (1 + SMALL_CHANGE) * wanted;
}

/** Holds pulses until their schedule is clear, and passes each on with it. It is the same object until it changes. */
export class Scheduler<Pulse extends Timed> {
  private readonly runs: Pulse[][] = [];
  private schedule: Schedule | undefined;
  /** True while the first run is the rest of one that has proved uniform. */
  private isUniform = false;

  constructor(private readonly pass: (pulse: Pulse, schedule: Schedule) => void) {}

  push(pulse: Pulse): void {
    const { runs, schedule } = this;
    if (runs.length === 0) this.isUniform &&= isSamePrt(pulse.intervalSeconds, schedule?.prtSeconds);
    if (isSamePrt(pulse.intervalSeconds, intervalOf(runs.at(-1)))) runs[runs.length - 1].push(pulse);
    else runs.push([pulse]);
    while (runs.length > 0 && this.decide(false));
  }

  /** For a break, across which no run goes on. */
  flush(): void {
    while (this.runs.length > 0) this.decide(true);
    this.isUniform = false;
  }

  /** Passes on the first run, if it can tell. Returns whether it did. */
  private decide(isLast: boolean): boolean {
    const { runs, schedule } = this;
    const [run] = runs;
    const isWhole = isLast || runs.length > 1;
    if (this.isUniform || run.length > LIMITS.blockHits) return this.passUniform(isWhole);
    if (!isWhole) return false;
    // A stagger's runs would also pass for parts of blocks.
    const isTelling = run.length > 1 || !schedule?.prtMode;
    if (schedule && isTelling && carriesOn(run, schedule)) return this.passRun(schedule);
    if (!isLast && runs.length < RUNS_TO_DECIDE && (max(runs, ({ length }) => length) ?? 0) <= LIMITS.blockHits)
      return false;

    const found = twoPrtsOf(runs) ?? declaredBlocksOf(runs);
    if (schedule && carriesOn(run, schedule) && (!found || found.prtMode === schedule.prtMode))
      return this.passRun(schedule);
    if (found) return this.passRun(found);
    if (runs.length < 3 || runs.slice(0, 3).some(({ length }) => length >= LIMITS.fewestHits))
      return this.passUniform(true);
    return this.passRun({ prtSeconds: run[0].intervalSeconds, gates: run[0].gates, refusal: 'more than two PRTs' });
  }

  private passUniform(isWhole: boolean): boolean {
    const [run] = this.runs;
    while (run.length > 0) {
      const { schedule } = this;
      const [{ intervalSeconds, gates }] = run;
      const isAlike =
        schedule && !schedule.secondPrtSeconds && !schedule.refusal && isSamePrt(intervalSeconds, schedule.prtSeconds);
      this.isUniform = true;
      if (isAlike && gates > schedule.gates && run.length < STEADY_PULSES && !isWhole) return false;
      const coming = run.slice(0, STEADY_PULSES).filter((later) => later.gates > (1 - SMALL_CHANGE) * gates);
      const isSlight = isAlike && gates < (1 + SMALL_CHANGE) * schedule.gates && run.length < STEADY_PULSES;
      const steady =
        isAlike && (gates <= schedule.gates || isSlight) ? Math.min(gates, schedule.gates) : gatesOf(coming);
      const next = isAlike && steady === schedule.gates ? schedule : { prtSeconds: intervalSeconds, gates: steady };
      this.schedule = next;
      this.pass(run.splice(0, 1)[0], next);
    }
    this.runs.shift();
    this.isUniform = !isWhole;
    return true;
  }

  private passRun(schedule: Schedule): boolean {
    this.schedule = schedule;
    for (const pulse of this.runs.splice(0, 1)[0]) this.pass(pulse, schedule);
    return true;
  }
}
