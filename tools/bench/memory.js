// Peak memory must not depend on the length of a recording, nor on how slowly the output is read.
import { rmSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { benchDwells, judge, machine, measure, radarFlags, scratch, writeRepeated } from './support.js';

async function readSlowly(stdout) {
  await setTimeout(5000);
  for await (const _piece of stdout) await setTimeout(2);
}

const dwells = benchDwells();
const bare = (bytes) => [writeRepeated('input', dwells, bytes), ...radarFlags()];

const RUNS = [
  ['to CSV and PNG files', bare, ['--out', scratch('out.csv'), '--out', scratch('out.png')]],
  ['to a slow reader', bare, [], readSlowly],
];

console.log(machine);
for (const [name, makeInput, outputs, read] of RUNS) {
  const peaks = [];
  for (const bytes of [2e8, 2e9])
    peaks.push((await measure(['process', ...makeInput(bytes), ...outputs], { read })).peakMb);
  const [small, large] = peaks;
  judge(
    `200 MB and 2 GB ${name}`,
    `${small.toFixed(0)} MB and ${large.toFixed(0)} MB`,
    '250 MB, within 20%',
    large < 250 && large < 1.2 * small,
  );
  rmSync(scratch('input'));
}
