// How often the verdicts are wrong, on simulated runs: log-normal noise, stalls, and drift between processes.
import { assert } from "@std/assert";
import { seededRandom } from "../../support/data.ts";
import { reportOf } from "../../support/reports.ts";

const REPORTS = 400;

function machine(seed) {
  const random = seededRandom(seed);
  const uniform = () => (random(2 ** 30) + 0.5) / 2 ** 30;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  /** One process's report on candidates with these true times. `drift` moves each row, and twice as far all together. */
  return (times, rounds, drift, old) => {
    const common = 2 * drift * normal();
    const rows = times.map((ms, index) => {
      const own = common + drift * normal();
      const sample = () => ms * Math.exp(own + 0.06 * normal()) * (random(20) === 0 ? 1.5 + uniform() : 1);
      return [`c${index}`, null, Array.from({ length: rounds }, sample)];
    });
    return reportOf(rows, old);
  };
}

const shareOf = (test) => Array.from({ length: REPORTS }).filter(test).length / REPORTS;
const alike = (count) => new Array(count).fill(20);

for (const rounds of [6, 12, 30]) {
  Deno.test(`${rounds} rounds: identical candidates are told apart in at most 1 report in 10`, () => {
    const run = machine(rounds);
    for (const count of [2, 8, 20]) {
      const share = shareOf(() => run(alike(count), rounds, 0).results.some((it) => !it.tiedWithBest));
      assert(share <= 0.1, `${count} candidates: ${share}`);
    }
  });

  Deno.test(`${rounds} rounds: with nothing changed, a row is flagged in at most 1 comparison in 10`, () => {
    const run = machine(rounds + 100);
    const share = shareOf(() =>
      run(alike(10), rounds, 0.025, run(alike(10), rounds, 0.025)).results.some((it) => it.change.beyondNoise)
    );
    assert(share <= 0.1, `${share}`);
  });
}

for (const rounds of [12, 30]) {
  Deno.test(`${rounds} rounds: a candidate that is 30% slower is found in 9 reports in 10`, () => {
    const run = machine(rounds + 200);
    const slowOne = ({ results }) => results.find((it) => it.strategy === "c0");
    const times = alike(8).with(0, 26);
    const inRanking = shareOf(() => !slowOne(run(times, rounds, 0)).tiedWithBest);
    const inComparison = shareOf(() =>
      slowOne(run(times, rounds, 0.025, run(alike(8), rounds, 0.025))).change.beyondNoise
    );
    assert(inRanking >= 0.9 && inComparison >= 0.9, `${inRanking}, ${inComparison}`);
  });
}
