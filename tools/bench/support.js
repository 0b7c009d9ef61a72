import { spawn } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { encodeIq } from '../../dist/core/sample-format.js';
import { loadScene } from '../../dist/simulate/presets.js';
import { renderScene } from '../../dist/simulate/render.js';

const folder = mkdtempSync(join(tmpdir(), 'pulsepair-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

export const scratch = (name) => join(folder, name);
export const machine = `${cpus()[0].model}, Node ${process.versions.node}`;

/** Dwells of `ci16_le` with rain in three quarters of the gates. */
export function benchDwells({
  gates = 2048,
  hits = 32,
  dwells = 16,
  channels = 1,
  interferers = [],
  clutter = [],
} = {}) {
  const rain = [
    { gates: [0, 0.75 * gates - 1], powerDb: [-50, -35, -45, -40], velocityMps: [-12, 12], widthMps: [1, 4] },
  ];
  const scene = loadScene({ version: 1, dwells, radar: { gates, hits, channels }, rain, interferers, clutter });
  return [...renderScene(scene)].map(({ iq }) => encodeIq(iq, 'ci16_le'));
}

export const radarFlags = (gates = 2048, hits = 32) =>
  `--format ci16_le --frequency 5.3GHz --prt 1ms --gate-spacing 60 --gates ${gates} --hits ${hits}`.split(' ');

/** Writes the pieces over and over until the file has the size. */
export function writeRepeated(name, pieces, bytes) {
  const descriptor = openSync(scratch(name), 'w');
  for (let written = 0, k = 0; written < bytes; k++) written += writeSync(descriptor, pieces[k % pieces.length]);
  closeSync(descriptor);
  return scratch(name);
}

const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

/** Runs the command line, under `wrapper` if given. `read` consumes its standard output. */
export async function measure(args, { read = (stdout) => stdout.resume(), wrapper = [] } = {}) {
  const [program, ...rest] = [...wrapper, process.execPath, '--import', REPORT_PEAK, 'dist/bin/main.js', ...args];
  const started = performance.now();
  const child = spawn(program, rest.map(String));
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  const [status] = await Promise.all([new Promise((resolve) => child.on('close', resolve)), read(child.stdout, child)]);
  if (status !== 0) throw new Error(`pulsepair ${args.join(' ')} exited ${status}: ${stderr}`);
  return {
    seconds: (performance.now() - started) / 1000,
    peakMb: (Number(/peak (\d+)/.exec(stderr)[1]) * 1024) / 1e6,
    stderr,
  };
}

/** Prints a figure beside its target, and fails the run if it misses. */
export function judge(label, figure, target, isMet) {
  console.log(`${label.padEnd(52)} ${figure.padEnd(34)} ${target ? `${isMet ? 'meets' : 'MISSES'} ${target}` : ''}`);
  if (target && !isMet) process.exitCode = 1;
}
