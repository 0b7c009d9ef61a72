// The scratch column has a record for each hit of the four gates being judged. Each field is one vector.

/** The chance that the hit is clean, which is the result. */
export const CLEAN: usize = 0;
export const POWER: usize = 16;
/** The chance that this hit and the one before are both clean. */
export const BOTH_CLEAN: usize = 32;
/** A mask that is clear where the hit was ruled out beforehand. */
export const ALLOWED: usize = 48;
/** The chance that the hit lies outside a streak from the neighbouring gates, or 0 where it was ruled out. */
export const OUTSIDE: usize = 64;
/** Five more vectors, which each step names for itself. */
export const SPARE: usize = 80;
export const HIT_BYTES: usize = SPARE + 5 * 16;

/** Spare records before the first hit and after the last, so that no step has a special case for the ends. */
export const MARGIN_BYTES: usize = 4 * HIT_BYTES;
