// Tells differences from noise.
import { median, medianAbsoluteDeviation, quantile, wilcoxonRankSum } from "simple-statistics";

export interface Interval {
  low: number;
  high: number;
  /** The chance that an interval made this way holds the true median. */
  confidence: number;
}

/** The median absolute deviation, as a share of the median. One outlier does not move it. */
export function spread(samples: number[]): number {
  return medianAbsoluteDeviation(samples) / median(samples);
}

/**
 * The narrowest pair of order statistics that holds the median with 95% confidence, whatever the distribution.
 * Fewer than six samples cannot reach that: the interval is then their range, with the confidence that it has.
 */
export function medianInterval(samples: number[]): Interval {
  const sorted = samples.toSorted((a, b) => a - b);
  const count = sorted.length;
  // The number of samples below the median is binomial.
  let term = 0.5 ** count;
  let tail = term;
  let dropped = 0;
  while (2 * (tail + (term *= (count - dropped) / (dropped + 1))) <= 0.05) {
    tail += term;
    dropped++;
  }
  return { low: sorted[dropped], high: sorted[count - 1 - dropped], confidence: 1 - 2 * tail };
}

/** A real difference that is smaller than this is still of no use to anyone. */
const NEGLIGIBLE = 1.02;
/** Sets whose middle halves are this far apart differ. In few samples, one stall is enough to blind the test. */
const OBVIOUS = 1.3;

/** Whether two sets of positive samples differ: by a two-sided Mann-Whitney test at 5%, within the bounds above. */
export function differ(a: number[], b: number[]): boolean {
  const [lower, higher] = median(a) <= median(b) ? [a, b] : [b, a];
  if (median(higher) < median(lower) * NEGLIGIBLE) return false;
  if (quantile(higher, 0.25) > quantile(lower, 0.75) * OBVIOUS) return true;
  const expected = a.length * (a.length + b.length + 1) / 2;
  const deviation = Math.sqrt(a.length * b.length * (a.length + b.length + 1) / 12);
  return (Math.abs(wilcoxonRankSum(a, b) - expected) - 0.5) / deviation > 1.96;
}
