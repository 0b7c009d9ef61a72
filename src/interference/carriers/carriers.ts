import { range } from 'd3-array';
import { checkGatesForCarriers, LIMITS } from '../../core/limits.js';
import { decibels } from '../../core/physics.js';
import type { Carrier } from '../../core/signal.js';
import { STAGING } from '../../kernels/wasm.js';
import type { Planes, Workspace } from '../../kernels/workspace.js';
import { CarrierFit } from './fit.js';
import { findLines, type Patch } from './line.js';

const MOST_CARRIERS = 16;
/** Every dwell is searched for a carrier that was left in, so that search is a small one. */
const QUICK = { hits: 5, gates: 256 };
const THOROUGH = { hits: 9, gates: 4096 };

const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;
const CANDIDATE_HITS = 24;

/** Some hits that are so spread that no periodic interferer falls on them all. */
const spreadHits = (hits: number): number[] =>
  hits <= CANDIDATE_HITS
    ? range(hits)
    : [...new Set(range(CANDIDATE_HITS).map((k) => Math.floor(hits * ((0.3 + k * GOLDEN_SECTION) % 1))))];

/** The quietest stretch of gates, and the hits that are least disturbed there. */
function searchPatch(workspace: Workspace, { i, q }: Planes, size: typeof QUICK): Patch {
  const { engine, kernels, stride } = workspace;
  const { flags } = workspace.channels[0];
  const gates = Math.min(workspace.gates, size.gates);
  const firstGate = kernels.quietestGates(i.byteOffset, q.byteOffset, gates);
  const candidates = workspace.remember('spread hits', () => spreadHits(workspace.hits));
  const ranks = new Uint32Array(engine.staging.buffer, STAGING, candidates.length);
  ranks.set(candidates);
  kernels.rankHits(i.byteOffset, q.byteOffset, flags.byteOffset, firstGate, gates, STAGING, ranks.length);
  const hits = Array.from(ranks.sort().subarray(0, size.hits), (rank) => candidates[rank & 31]);
  return { engine, i, q, flags, stride, hits, firstGate, gates };
}

function strongestIn(patch: Patch, isWanted: (fit: CarrierFit) => boolean = () => true): CarrierFit | undefined {
  for (const radians of findLines(patch).slice(0, 4)) {
    const fit = new CarrierFit(patch, radians);
    if (fit.isCarrier && isWanted(fit)) return fit;
  }
  return undefined;
}

const described = (fit: CarrierFit, { scale }: Workspace): Carrier => ({
  powerDb: decibels(fit.power * scale ** 2),
  cyclesPerGate: fit.radiansPerGate / (2 * Math.PI),
});

/** The strongest carrier in a channel. One that a clutter filter will take out does not count. */
export function findCarrier(workspace: Workspace, planes: Planes, isFiltered: boolean): Carrier | undefined {
  if (workspace.gates < LIMITS.fewestCarrierGates) return undefined;
  const fit = strongestIn(searchPatch(workspace, planes, QUICK), ({ isStill }) => !(isFiltered && isStill));
  return fit && described(fit, workspace);
}

function cancelInChannel(workspace: Workspace, planes: Planes): CarrierFit[] {
  const search = searchPatch(workspace, planes, THOROUGH);
  const whole = { ...search, hits: range(workspace.hits), firstGate: 0, gates: workspace.gates };
  const subtracted = (radiansPerGate: number): CarrierFit => {
    const fit = new CarrierFit(whole, radiansPerGate);
    fit.add(-1);
    return fit;
  };
  const refitted = (fit: CarrierFit): CarrierFit => {
    fit.add(1);
    return subtracted(fit.radiansPerGate);
  };
  let fits: CarrierFit[] = [];
  for (let found = strongestIn(search); found && fits.length < MOST_CARRIERS; found = strongestIn(search)) {
    fits.push(subtracted(found.radiansPerGate));
    // The carriers disturbed one another's fits, so each is fitted again with the others gone.
    if (fits.length > 1) fits = fits.map(refitted);
  }
  return fits;
}

/** Subtracts the steady carriers and spurs from every channel, and returns them. */
export function cancelCarriers(workspace: Workspace): Carrier[] {
  checkGatesForCarriers(workspace.gates);
  const fits = workspace.channels.flatMap((planes) => cancelInChannel(workspace, planes));
  workspace.isRewritten = fits.length > 0;
  return fits.map((fit) => described(fit, workspace));
}
