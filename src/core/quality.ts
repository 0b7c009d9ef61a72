/** The bits of a gate's `quality`. They add up, and 0 means that there is nothing to report. */
export const QUALITY = {
  /** Hits were replaced, or left out. */
  replaced: 1,
  /** Interference remains, or too little is clean: do not trust this gate. */
  interference: 2,
  /** Clutter was filtered. */
  clutter: 4,
  /** Samples were at an end of the converter's range. */
  clipped: 8,
  /** Another trip's echo lies over this gate. */
  overlaid: 16,
  /** Part of a long pulse's echo went unheard: under the transmitter, or after the last sample. */
  blind: 32,
} as const;

export type QualityName = keyof typeof QUALITY;

export const QUALITY_NAMES = Object.keys(QUALITY) as [QualityName, ...QualityName[]];
