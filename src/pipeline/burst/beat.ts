const MEMORY_PULSES = 32;

/** When the next burst is due, from a least-squares line through the last few. */
export class Beat {
  constructor(
    public expected: number,
    public period: number,
    private pulses: number,
  ) {}

  /** Moves on past a burst that was not seen. */
  coast(): void {
    this.expected += this.period;
  }

  /** Moves on past one that was seen at `place`. Returns the number of bursts that it now remembers. */
  follow(place: number): number {
    const n = Math.min(MEMORY_PULSES, ++this.pulses);
    const error = place - this.expected;
    this.period += (6 * error) / (n * (n + 1));
    this.expected += (2 * (2 * n - 1) * error) / (n * (n + 1)) + this.period;
    return n;
  }
}
