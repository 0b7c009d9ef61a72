// The scratch column has a record for each hit of the four gates being judged. Each field is one vector.

/** The chance that the hit is clean, which is the result. */
export const CLEAN: usize = 0;
export const POWER: usize = 16;
/** The chance that this hit and the one before are both clean. */
export const BOTH_CLEAN: usize = 32;
/** A mask that is clear where the hit was ruled out beforehand. */
export const ALLOWED: usize = 48;
/** The screen's running mean of this hit's power along range. It alone is kept from group to group. */
export const RUNNING_POWER: usize = 64;
/** Five more vectors, which each step names for itself. */
export const SPARE: usize = 80;
export const HIT_BYTES: usize = SPARE + 5 * 16;
