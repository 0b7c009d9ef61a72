import type { Bounds } from './case.js';

export const isInBounds = (value: number, { atLeast = value, atMost = value }: Bounds): boolean =>
  value >= atLeast && value <= atMost;

export function describeBounds({ atLeast, atMost }: Bounds, text: (value: number) => string = String): string {
  if (atLeast !== undefined && atLeast === atMost) return `exactly ${text(atLeast)}`;
  return [atLeast !== undefined && `at least ${text(atLeast)}`, atMost !== undefined && `at most ${text(atMost)}`]
    .filter(Boolean)
    .join(' and ');
}
