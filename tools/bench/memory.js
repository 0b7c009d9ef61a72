// Peak memory must not depend on the length of a recording, nor on how slowly the output is read.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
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

/** The same samples as an RVP volume, in files of 50 MB. Read as its floats they are noise, which costs as much. */
function rvpVolume(bytes) {
  const block = (kind, text) =>
    Buffer.from(`rvptsPulse${kind} start\n${text.replaceAll(' ', '\n')}\nrvptsPulse${kind} end\n`);
  const header = block('Hdr', 'iNextPRT=72000 iNumVecs=2048 iVIQPerBin=1');
  const pulses = dwells.flatMap((dwell) =>
    Array.from({ length: 32 }, (_, hit) => [
      header,
      dwell.subarray(8192 * hit, 8192 * (hit + 1)).map((byte, k) => (k % 2 ? byte & 0x0f : byte)),
    ]).flat(),
  );
  const round = Buffer.concat(pulses);
  rmSync(scratch('input'), { force: true, recursive: true });
  mkdirSync(scratch('input'));
  for (let part = 0; part < bytes / 5e7; part++) {
    const info = block(
      'Info',
      `fSyClkMHz=72 fWavelengthCM=5.6 fSaturationDBM=6 fRangeMaskRes=60 taskID.iSweep=${part >> 2}`,
    );
    writeFileSync(
      scratch(`input/part.${part}`),
      Buffer.concat([info, ...Array(Math.round(5e7 / round.length)).fill(round)]),
    );
  }
  return [scratch('input')];
}

const RUNS = [
  ['of RVP in many files to RVP and CfRadial', rvpVolume, ['--out', scratch('out.rvp'), '--out', scratch('out.nc')]],
  ['of IWRF to IWRF and CfRadial', iwrf, ['--out', scratch('out.iwrf_ts'), '--out', scratch('out.nc')]],
  ...[1, 2].flatMap((threads) => [
    [
      `to CSV and PNG files, --threads ${threads}`,
      bare,
      ['--out', scratch('out.csv'), '--out', scratch('out.png')],
      threads,
    ],
    [`to a slow reader, --threads ${threads}`, bare, [], threads, readSlowly],
  ]),
];

console.log(machine);
for (const [name, makeInput, outputs, threads = 1, read] of RUNS.filter(([title]) =>
  title.includes(process.argv[2] ?? ''),
)) {
  const peaks = [];
  for (const bytes of [2e8, 2e9])
    peaks.push((await measure(['process', ...makeInput(bytes), ...outputs, '--threads', threads], { read })).peakMb);
  const [small, large] = peaks;
  const mostMb = threads > 1 ? 400 : 250;
  judge(
    `200 MB and 2 GB ${name}`,
    `${small.toFixed(0)} MB and ${large.toFixed(0)} MB`,
    `${mostMb} MB, within 20%`,
    large < mostMb && large < 1.2 * small,
  );
  rmSync(scratch('input'), { recursive: true });
}
