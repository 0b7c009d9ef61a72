// Speed on one core, beside VOLK in the same run. Needs Linux, a C compiler, and Debian's libvolk2-dev and libvolk2-bin.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { greatest, median, least as quickest } from 'd3-array';
import { Subject } from 'rxjs';
import { decodeIq } from '../../dist/core/sample-format.js';
import { detectorNamed } from '../../dist/interference/catalogue.js';
import { measureLags } from '../../dist/moments/lags.js';
import { toDwells } from '../../dist/pipeline/chain.js';
import { Processor } from '../../dist/pipeline/processor.js';
import { Tally } from '../../dist/pipeline/tally.js';
import { DEFAULT_SETTINGS } from '../../dist/profile/settings.js';
import { asSpikes, MODES } from './modes.js';
import { benchDwells, judge, machine, measure, radarFlags, scratch, writeRepeated } from './support.js';

const processor = new Processor();
const [HITS, GATES, FILE_SAMPLES] = [32, 2048, 250e6];
const REPEATS = Number(process.env.RUNS ?? 3);
const run = (program, ...args) =>
  execFileSync(program, args.map(String), { encoding: 'utf8', env: { ...process.env, VOLK_CONFIGPATH: scratch('') } });

/** Arguments choose the rows whose labels hold one of them. */
const isWanted = (label) => process.argv.length === 2 || process.argv.slice(2).some((word) => label.includes(word));

run('taskset', '--all-tasks', '--cpu-list', '--pid', 0, process.pid); // Child processes inherit the one core.
run('cc', '-O2', 'tools/bench/volk.c', '-lvolk', '-o', scratch('volk'));
// Lets VOLK choose its fastest form of each kernel for this processor, as its users do.
run(
  'volk_profile',
  '-R',
  '16i_s32f_convert_32f$|32fc_magnitude_squared_32f|32f_x2_add_32f|32fc_x2_multiply_conjugate_32fc',
  '-v',
  GATES,
  '-i',
  20_000,
);
const clean = benchDwells();
const dwellFile = writeRepeated('dwell', clean, 1);
const volkRate = () => Number(run(scratch('volk'), dwellFile, HITS, GATES, 0.5));
console.log(machine);

/**
 * A shared machine changes speed from minute to minute, so each run is set against VOLK just before and after it.
 * Ratios look better on a busy one, so the run in which VOLK was fastest counts.
 */
async function report(label, least, measureRate) {
  if (!isWanted(label)) return;
  const runs = [];
  for (let before = volkRate(), after; runs.length < REPEATS; before = after) {
    const rate = await measureRate();
    after = volkRate();
    runs.push({ rate, ratio: (2 * rate) / (before + after) });
  }
  const { rate, ratio } = greatest(runs, (one) => one.rate / one.ratio);
  const shown = (value) => (value >= 0.5 ? value.toFixed(2) : `1/${(1 / value).toFixed(1)}`);
  judge(
    label,
    `${rate.toFixed(0)} MS/s, ${shown(ratio)} of VOLK's ${(rate / ratio).toFixed(0)}`,
    least && shown(least),
    ratio >= least,
  );
}

const dwell = { radar: {}, hits: HITS, gates: GATES, channels: [decodeIq(clean[0], 'ci16_le')] };
await report('Convert, power and lag 1', 1.3, () => {
  const start = performance.now();
  let dwells = 0;
  for (; performance.now() - start < 1000; dwells++) measureLags(processor.load(dwell), 0);
  return (dwells * HITS * GATES) / (performance.now() - start) / 1000;
});

/** Writes a file, and returns the means to time the whole process on it, from the page cache to CfRadial. */
function timerFor(pieces, bytes, flags) {
  const args = ['process', writeRepeated('input', pieces, bytes), ...flags, '--out', scratch('out.nc')];
  run('sync');
  return (threads = 1) =>
    measure([...args, '--threads', threads], { wrapper: ['taskset', '--cpu-list', `0-${threads - 1}`] }).finally(() =>
      rmSync(scratch('out.nc')),
    );
}

for (const { label, least, input, flags, bytesPerSample } of MODES.filter((mode) => isWanted(mode.label))) {
  const time = timerFor(await input(), FILE_SAMPLES * bytesPerSample, flags);
  await report(label, least, async () => FILE_SAMPLES / 1e6 / (await time()).seconds);
}

const interferers = asSpikes(0.01);
if (isWanted('threads')) {
  const time = timerFor(benchDwells({ interferers }), 4 * FILE_SAMPLES, radarFlags());
  const pairs = [];
  while (pairs.length < REPEATS) pairs.push([await time(1), await time(2)]);
  const [one, two] = [0, 1].map((k) => quickest(pairs, (pair) => pair[k].seconds)[k]);
  const gain = one.seconds / two.seconds;
  judge('Two threads over one, with robust', `${gain.toFixed(2)} times`, '1.5', gain >= 1.5);
  judge('Memory on two threads', `${two.peakMb.toFixed(0)} MB`, 'under 400 MB', two.peakMb < 400);
}

async function secondsFor(bytes, gates, hits) {
  const time = timerFor(benchDwells({ gates, hits, dwells: 2, interferers }), bytes, radarFlags(gates, hits));
  return Math.min((await time()).seconds, (await time()).seconds);
}

if (isWanted('ten times')) {
  const startUp = await secondsFor(1, GATES, HITS);
  const base = (await secondsFor(1e8, GATES, HITS)) - startUp;
  for (const [name, gates, hits] of [
    ['gates', 10 * GATES, HITS],
    ['hits', GATES, 10 * HITS],
    ['length', GATES, HITS],
  ]) {
    const growth = ((await secondsFor(1e9, gates, hits)) - startUp) / base;
    judge(`robust at ten times the ${name}`, `${growth.toFixed(1)} times the time`, 'at most 13', growth <= 13);
  }
}

for (const name of isWanted('delay') ? ['hattori', 'robust'] : []) {
  const items = new Subject();
  const detector = detectorNamed(name);
  const delays = [];
  let sentMs = 0;
  items.pipe(toDwells('bench', new Tally(), () => {})).subscribe((framed) => {
    processor.process(framed, detector, {});
    delays.push(performance.now() - sentMs);
  });
  items.next({
    kind: 'settings',
    settings: { ...DEFAULT_SETTINGS, format: 'ci16_le', frequencyHz: 5.3e9, prtSeconds: 1e-3, gates: GATES },
  });
  const [bytes] = benchDwells({ dwells: 1, interferers });
  for (let pulse = 0; pulse < 1000 * HITS; pulse++) {
    sentMs = performance.now();
    items.next({ kind: 'bytes', bytes: bytes.subarray(4 * GATES * (pulse % HITS), 4 * GATES * ((pulse % HITS) + 1)) });
  }
  judge(
    `From a dwell's last sample to its ray, ${name}`,
    `${median(delays).toFixed(2)} ms; 99% within ${delays.sort((a, b) => a - b)[989].toFixed(2)} ms`,
  );
}
