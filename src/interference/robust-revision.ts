/** Rises whenever a correction changes the results of `robust`, so that a baseline can say that it is out of date. */
export const ROBUST_REVISION = 2;
