// Tells differences from noise.
import {
  mean,
  median,
  medianAbsoluteDeviation,
  probit,
  quantile,
  sumNthPowerDeviations,
} from "simple-statistics";

/** A confidence interval for a median. */
export interface Interval {
  /** Its lower end. */
  low: number;
  /** Its upper end. */
  high: number;
  /** The chance that an interval made this way holds the true median. */
  confidence: number;
}

/** Six samples are the fewest that give a 95% interval for a median. */
export const ENOUGH_RUNS = 6;
/** With fewer than three, only an obvious difference can be told. */
export const LEAST_RUNS = 3;
/** Where starting takes more of a program's time than this, a part says little about the whole. */
export const START_SHARE = 0.2;
/** The chance that an interval misses its median, and of any false verdict in a whole report. */
const RISK = 0.05;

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
  while (true) {
    term *= (count - dropped) / (dropped + 1);
    if (2 * (tail + term) > RISK) break;
    tail += term;
    dropped++;
  }
  return { low: sorted[dropped], high: sorted[count - 1 - dropped], confidence: 1 - 2 * tail };
}

/** A real difference that is smaller than this is still of no use to anyone. */
const NEGLIGIBLE = 1.03;
/** Sets whose middle halves are this far apart differ, however few their samples. */
const OBVIOUS = 2;

/** Yuen's parts for the logarithms of some samples: the slowest and fastest fifth have no weight. */
function trimmed(samples: number[]): { center: number; variance: number; freedom: number } {
  const logs = samples.map(Math.log).sort((a, b) => a - b);
  const cut = Math.floor(logs.length / 5);
  const kept = logs.slice(cut, logs.length - cut);
  const clamped = logs.map((log) => Math.min(kept.at(-1)!, Math.max(kept[0], log)));
  const freedom = kept.length - 1;
  return { center: mean(kept), variance: sumNthPowerDeviations(clamped, 2) / kept.length / freedom, freedom };
}

/** The value that Student's t passes with this chance, on either side, by Wallace's approximation. */
function criticalT(chance: number, freedom: number): number {
  const z = -probit(chance / 2) * (8 * freedom + 3) / (8 * freedom + 1);
  return Math.sqrt(freedom * Math.expm1(z * z / freedom));
}

/**
 * Whether two sets of positive samples differ, by Yuen's test. The risk is shared among all the `comparisons` that
 * a report makes, as Bonferroni did.
 */
export function differ(a: number[], b: number[], comparisons = 1): boolean {
  const [lower, higher] = median(a) <= median(b) ? [a, b] : [b, a];
  if (median(higher) < median(lower) * NEGLIGIBLE) return false;
  if (quantile(higher, 0.25) > quantile(lower, 0.75) * OBVIOUS) return true;
  if (Math.min(a.length, b.length) < LEAST_RUNS) return false;
  const [low, high] = [trimmed(lower), trimmed(higher)];
  const variance = low.variance + high.variance;
  if (variance === 0) return true;
  const freedom = variance ** 2 / (low.variance ** 2 / low.freedom + high.variance ** 2 / high.freedom);
  return (high.center - low.center) / Math.sqrt(variance) > criticalT(RISK / comparisons, freedom);
}

/** Any of them may turn out the fastest, so every pair counts. */
export function pairsAmong(count: number): number {
  return Math.max(1, count * (count - 1) / 2);
}
