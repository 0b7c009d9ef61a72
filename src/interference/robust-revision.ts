/** Rises whenever a change moves the results of `robust`, so that a baseline can say that it is out of date. */
export const ROBUST_REVISION = 4;
