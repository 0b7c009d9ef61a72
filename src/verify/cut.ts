import { existsSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../core/errors.js';
import { joinIq, sliceIq } from '../core/iq.js';
import type { Dwell, Radar } from '../core/signal.js';
import { dwellWriter } from '../outputs/dwell-recording.js';
import { writeWholeFile } from '../outputs/output-file.js';
import { SigmfFile, sigmfPaths } from '../outputs/sigmf-file.js';
import { toDwells } from '../pipeline/chain.js';
import { runToOutputs } from '../pipeline/run.js';
import { Tally } from '../pipeline/tally.js';
import { stemOf } from '../recordings/sigmf/metadata.js';
import type { ByteSource } from '../sources/byte-source.js';
import { openBytes } from '../sources/open.js';
import { baselineWriter } from './baseline.js';
import { CASE_ENDING, CASE_VERSION, type CaseInput } from './case.js';
import { isWithin } from './expectations.js';

export interface Cut {
  readonly out: string;
  /** Dwells whose first hit is in this span are kept whole. */
  readonly timeSeconds?: readonly [number, number];
  readonly rangeMetres?: readonly [number, number];
  readonly gates?: readonly [number, number];
  readonly signal?: AbortSignal;
  onWarning(message: string): void;
}

/** Crops dwells to the span of gates. Dwells of one radar get one cropped radar, so that it does not seem to change. */
function cropper({ rangeMetres, gates }: Cut): (dwell: Dwell) => Dwell {
  const radars = new WeakMap<Radar, Radar>();
  return (dwell) => {
    const isKept = (range: number, gate: number): boolean => isWithin(gate, gates) && isWithin(range, rangeMetres);
    const ranges = dwell.radar.rangeMetres;
    // A long pulse's echo runs on past its gate.
    const overhang = (dwell.radar.compression?.pulse.length ?? 2) / 2 - 1;
    const [first, end] = [
      ranges.findIndex(isKept),
      Math.min(ranges.length, ranges.findLastIndex(isKept) + 1 + overhang),
    ];
    if (first < 0)
      throw new InputError(
        `No gate is in that span. There are ${ranges.length}, from ${ranges[0]} to ${ranges.at(-1)} m.`,
      );
    const radar = radars.get(dwell.radar) ?? { ...dwell.radar, rangeMetres: ranges.slice(first, end) };
    radars.set(dwell.radar, radar);
    const rowsOf = (iq: Dwell['channels'][number]) =>
      Array.from({ length: dwell.hits }, (_, hit) => sliceIq(iq, hit * dwell.gates + first, hit * dwell.gates + end));
    const channels = dwell.channels.map((iq) => joinIq(rowsOf(iq)));
    return { ...dwell, radar, gates: end - first, channels, quality: dwell.quality?.subarray(first, end) };
  };
}

async function writeFixture(source: ByteSource, cut: Cut): Promise<void> {
  const { feed, settings } = source;
  let startSeconds: number | undefined;
  const file = await SigmfFile.create(cut.out, {
    description: `Cut from ${basename(feed.name)}`,
    get startSeconds() {
      return startSeconds;
    },
    get startTime() {
      return feed.startTime === undefined ? undefined : feed.startTime + (startSeconds ?? 0);
    },
  });
  const [crop, write] = [cropper(cut), dwellWriter(file, settings)];
  let lastSeconds = 0;
  const warnUnlessPast = (message: string): void => {
    if (lastSeconds <= (cut.timeSeconds?.[1] ?? lastSeconds)) cut.onWarning(message);
  };
  try {
    await source
      .observe(() => file.drained())
      .pipe(toDwells(feed.name, new Tally(), warnUnlessPast))
      .forEach((dwell) => {
        cut.signal?.throwIfAborted();
        [lastSeconds] = dwell.stamps.timeSeconds;
        if (cut.timeSeconds && lastSeconds > cut.timeSeconds[1]) void source.close();
        if (!isWithin(lastSeconds, cut.timeSeconds)) return;
        startSeconds ??= lastSeconds;
        write(crop(dwell));
      });
    if (startSeconds === undefined)
      throw new InputError(
        `No dwell of ${feed.name} starts in that span. The last one read starts at ${lastSeconds} s.`,
      );
    await file.commit();
  } catch (error) {
    await file.discard();
    throw error;
  }
}

function starterCase(name: string, from: string, { dwells, gapCount, flaggedShare }: Tally): CaseInput {
  const rounded = (share: number): number => Number(share.toFixed(4));
  return {
    version: CASE_VERSION,
    description: `Cut from ${from}. It pins the results as they were then; add what you know to be true.`,
    input: `${name}.sigmf-meta`,
    expect: [
      { check: 'dwells', atLeast: dwells, atMost: dwells },
      { check: 'gaps', atMost: gapCount },
      {
        check: 'flaggedShare',
        atLeast: rounded(Math.max(0, 0.8 * flaggedShare - 0.002)),
        atMost: rounded(1.2 * flaggedShare + 0.002),
      },
      { check: 'baseline', file: `${name}.baseline.json`, share: 0.999 },
    ],
  };
}

/** Writes a span of a recording as a fixture, with a baseline and a case that passes. Returns the case's path. */
export async function cutFixture(source: ByteSource, cut: Cut): Promise<{ casePath: string; tally: Tally }> {
  const stem = stemOf(cut.out);
  const [casePath, baselinePath] = [stem + CASE_ENDING, `${stem}.baseline.json`];
  const taken = [...sigmfPaths(stem), casePath, baselinePath].find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} exists already. Choose another --out.`);
  await writeFixture(source, cut);
  try {
    const fixture = await openBytes(sigmfPaths(stem)[0]);
    const baseline = baselineWriter(baselinePath, fixture.settings.detector);
    const tally = await runToOutputs(fixture, [{ write: ({ ray }) => baseline.add?.(ray) }]);
    await baseline.conclude(tally);
    await writeWholeFile(
      casePath,
      `${JSON.stringify(starterCase(basename(stem), basename(source.feed.name), tally), null, 2)}\n`,
    );
    return { casePath, tally };
  } catch (error) {
    for (const path of sigmfPaths(stem)) rmSync(path, { force: true });
    throw error;
  }
}
