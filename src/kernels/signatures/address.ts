/** A byte offset into the kernels' memory. */
export type Address = number;
