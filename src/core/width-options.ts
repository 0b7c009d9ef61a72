import { InputError } from './errors.js';

export const WIDTH_ESTIMATORS = ['classic', 'hybrid'] as const;

export interface WidthOptions {
  /** `classic`, the default, uses R0 and R1. `hybrid` turns to R2 and R3 where the spectrum is narrow. */
  readonly width?: (typeof WIDTH_ESTIMATORS)[number];
}

/** Whether the width is the hybrid one. Refuses what it cannot do. */
export function isHybridWidth({ width = 'classic' }: WidthOptions, isStaggered: boolean): boolean {
  if (!WIDTH_ESTIMATORS.includes(width)) throw new InputError(`width must be one of ${WIDTH_ESTIMATORS.join(', ')}.`);
  if (width === 'hybrid' && isStaggered)
    throw new InputError(
      'The hybrid width needs evenly spaced pulses, and this PRT is staggered. Use --width classic.',
    );
  return width === 'hybrid';
}
