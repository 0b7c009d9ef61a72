import type { Workspace } from '../../kernels/workspace.js';
import { type Layout, layoutOf } from './layout.js';
import { type Profiles, profilesOf, widestClutter } from './profiles.js';
import { filterResponses } from './response.js';

/** Keeps the kernels supplied with what the filter looks up, in the order that they read it. */
export class Tables {
  /** The widest spectrum that counts as clutter, in radians per PRT. */
  widest = Number.NaN;
  private nyquistMps = Number.NaN;
  private readonly layout: Layout;
  private readonly profileSpace: Float32Array;

  constructor(private readonly workspace: Workspace) {
    const { kernels, scratch, channels, lags, across } = workspace;
    const [h, v = h] = channels;
    const [hLags, vLags = hLags] = lags.map(({ r0 }) => r0.byteOffset);
    kernels.layOutAdaptive(scratch.adaptive.byteOffset);
    kernels.setAdaptiveChannels(h.i.byteOffset, h.q.byteOffset, v.i.byteOffset, hLags, vLags, across.real.byteOffset);

    this.layout = layoutOf(workspace);
    const { starts, times, delays } = this.layout;
    const middle = times[times.length - 1] / 2;
    const rows = [starts, times.map((time) => time - middle), delays, filterResponses(this.layout)];
    this.profileSpace = filled(scratch.adaptiveTables, rows);
    kernels.setAdaptiveLayout(scratch.adaptiveTables.byteOffset, starts.length, times.length, delays.length);
  }

  prepareFor(nyquistMps: number): void {
    if (nyquistMps === this.nyquistMps) return;
    this.nyquistMps = nyquistMps;
    // Two digits are enough, and keep a PRT that wanders from filling the cache.
    const rounded = Number(nyquistMps.toPrecision(2));
    const widest = widestClutter(this.layout, rounded);
    if (widest !== this.widest)
      this.stage(this.workspace.remember(`profiles ${widest}`, () => profilesOf(this.layout, rounded)));
    this.widest = widest;
  }

  private stage({ table, removed, falls, terms }: Profiles): void {
    // The falls are read four at a time.
    filled(this.profileSpace, [table, removed, falls, new Float32Array(3).fill(Number.POSITIVE_INFINITY)]);
    this.workspace.kernels.setProfiles(this.profileSpace.byteOffset, falls.length, terms);
  }
}

const CACHE_LINE_FLOATS = 16;

/** Writes the rows end to end, and returns the space that is left. */
function filled(space: Float32Array, rows: readonly ArrayLike<number>[]): Float32Array {
  let used = 0;
  for (const row of rows) {
    space.set(row, used);
    used += row.length;
  }
  return space.subarray(CACHE_LINE_FLOATS * Math.ceil(used / CACHE_LINE_FLOATS));
}
