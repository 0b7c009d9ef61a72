/** For each gate and hit, the odds of interference that the other gates' evidence gives. */
export function oddsFromOthers(evidence, begins, ends) {
  const resting = begins / ends;
  const oddsAlong = (line) => {
    const odds = [line[0].map(() => resting)];
    for (const [k, ratios] of line.entries()) {
      const seen = ratios.map((ratio, n) => ratio * odds[k][n]);
      odds.push(seen.map((inside) => (begins + (1 - ends) * inside) / (1 - begins + ends * inside)));
    }
    return odds;
  };
  const [outward, inward] = [oddsAlong(evidence), oddsAlong(evidence.toReversed())];
  return evidence.map((ratios, k) => ratios.map((_, n) => (outward[k][n] * inward.at(-2 - k)[n]) / resting));
}
