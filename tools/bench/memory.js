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

/** The same samples as IWRF. The pulses carry no time or sequence number, so that they can be repeated. */
function iwrf(bytes) {
  const gates = 2048;
  function packet(type, length, integers, floats) {
    const header = Buffer.alloc(256);
    for (const [at, value] of Object.entries({ 0: 0x77770000 + type, 4: length, ...integers }))
      header.writeInt32LE(value, Number(at));
    for (const [at, value] of Object.entries(floats)) header.writeFloatLE(value, Number(at));
    return header;
  }
  const metadata = [packet(0x02, 256, {}, { 80: 5.6 }), packet(0x05, 256, { 100: 32 }, { 72: 1000, 96: 60 })];
  const header = packet(0x0c, 256 + 4 * gates, { 108: gates, 112: 1, 116: 2, 128: 1 }, { 204: 2 ** -15 });
  const pulsesOf = (dwell) =>
    Array.from({ length: 32 }, (_, hit) => [header, dwell.subarray(4 * gates * hit, 4 * gates * (hit + 1))]);
  return [
    writeRepeated(
      'input',
      dwells.map((dwell) => Buffer.concat([...metadata, ...pulsesOf(dwell).flat()])),
      bytes,
    ),
  ];
}

const RUNS = [
  ['of IWRF to IWRF and CfRadial', iwrf, ['--out', scratch('out.iwrf_ts'), '--out', scratch('out.nc')]],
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
