// The sentences that say what to use.
import { formatBytes, plural } from "../../text/units.ts";
import { savesEnough } from "../advice.ts";
import { hasFlags } from "../candidates.ts";
import { mayClone } from "../environment.ts";
import {
  type Choice,
  choiceLabel,
  isSameChoice,
  type Report,
  type Result,
  wholeAmountOf,
} from "../results.ts";
import { differ, LEAST_RUNS, START_SHARE } from "../statistics.ts";
import { autoOf, onChangedSide, onLimits } from "./limits.ts";
import { formatMs, formatSpeed, hasEnoughRuns, isOnPart } from "./wording.ts";

export const USAGE_LEAD = "From a shell, or from a script:";

/** The changes that are worth telling: of the control, as a ratio, and of the copy, as a share. */
const [OTHER_LOAD, NOTICEABLE] = [1.2, 0.1];

function resultOf(choice: Choice, { results }: Report): Result {
  return results.find((result) => isSameChoice(result, choice))!;
}

function inWords(ratio: number): string {
  return `${Math.round(Math.abs(ratio - 1) * 100)}% ${ratio > 1 ? "faster" : "slower"}`;
}

function onChange({ comparison, results }: Report): string[] {
  if (!comparison) return [];
  const { ratio, beyondNoise, basis, controlRatio } = comparison;
  const hasOtherLoad = controlRatio !== null && (ratio > 1 ? controlRatio : 1 / controlRatio) > OTHER_LOAD;
  if (beyondNoise) {
    const cause = controlRatio === null ? "" : ", which the machine's load does not explain";
    return [
      `Copying${basis === "limits" ? " from disk to disk" : ""} is ${inWords(ratio)} than before${cause}.`,
    ];
  }
  if (hasOtherLoad && Math.abs(ratio - 1) > NOTICEABLE) {
    return [
      `Copying is ${inWords(ratio)} than before, but so is work that touches no disk (${
        inWords(controlRatio)
      }): that may be the machine's load.`,
    ];
  }
  const moved = results.filter(({ change }) => change?.beyondNoise).length;
  const but = moved > 0 ? `, but ${plural(moved, "row")} changed` : "";
  return [`Copying is as fast as before, within noise (it measured ${inWords(ratio)})${but}.`];
}

/** What `--strategy` and `--reflink=never` take away from the plain copier. */
function price(flags: string, { environment }: Report): string {
  const losses = [
    flags.includes("--strategy") && "fill the holes of sparse files",
    /--strategy|--reflink/.test(flags) && mayClone(environment) && "give up clones",
  ].filter(Boolean);
  return losses.length > 0 ? ` It may ${losses.join(", and ")}.` : "";
}

function onFlags(report: Report): string[] {
  const { faster } = report.recommendation;
  const auto = autoOf(report);
  if (!auto) return [];
  const rivals = report.results.filter((it) => it !== auto && !it.external);
  if (auto.samplesMs.length < LEAST_RUNS) {
    return ["There were too few runs to tell whether any flag beats plain bl-copy."];
  }
  if (rivals.length === 0) return ["No flag was raced against plain bl-copy."];
  const isPart = isOnPart(auto, report);
  if (faster) {
    const { medianMs } = resultOf(faster, report);
    const share = Math.round((1 - medianMs / auto.medianMs) * 100);
    const gain = `${share}% of plain bl-copy's time (${formatMs(medianMs)} ms against ${
      formatMs(auto.medianMs)
    })`;
    return [
      `Use ${faster.flags}: ${isPart ? "on this part " : ""}it saves ${gain}.${price(faster.flags, report)}`,
    ];
  }
  const ahead = rivals.find((it) =>
    !it.apart && hasFlags(it.strategy) && savesEnough(it, auto, wholeAmountOf(report.settings)) &&
    !differ(it.samplesMs, auto.samplesMs, rivals.length)
  );
  if (ahead && !hasEnoughRuns(auto)) {
    return [`No flag surely beat plain bl-copy; ${choiceLabel(ahead)} was ahead, in too few runs to tell.`];
  }
  return [
    `There is nothing to set: ${
      isPart ? "on this part, " : ""
    }no flag beat plain bl-copy by enough to matter.`,
  ];
}

function onPart({ recommendation: { timeForWhole } }: Report): string[] {
  return timeForWhole
    ? [`That is from a part. To race on all of it, add --whole --time ${timeForWhole}.`]
    : [];
}

function onPrograms(report: Report): string[] {
  const programs = report.results.filter(({ apart, external }) => !apart && external);
  const own = programs.find(({ isAdvised }) => isAdvised);
  const rival = programs.find((it) => it !== own);
  if (!own || !rival) return [];
  const isPart = isOnPart(own, report);
  const starter = [own, rival].find(({ startMs = 0, medianMs }) => startMs > medianMs * START_SHARE * 1.25);
  if (isPart && starter) {
    const name = starter === own ? "bl-copy" : `'${starter.strategy}'`;
    return [
      `The part is too small to compare programs: ${name} spends ${formatMs(starter.startMs!)} of its ${
        formatMs(starter.medianMs)
      } ms on starting.`,
    ];
  }
  const lead = `As a program${isPart ? ", on this part" : ""}, bl-copy`;
  const times = `${formatMs(own.medianMs)} ms against ${formatMs(rival.medianMs)}`;
  if (own.samplesMs.length < LEAST_RUNS) {
    return [`${lead} took ${times} for '${rival.strategy}', in too few runs to judge.`];
  }
  if (own.tiedWithBest && rival.tiedWithBest) return [`${lead} ties with '${rival.strategy}': ${times}.`];
  return [`${lead} is ${own === programs[0] ? "faster" : "slower"} than '${rival.strategy}': ${times}.`];
}

/** What follows the verdict where there is room: who was fastest, and the buffer for a loop. */
export function asides(report: Report): string[] {
  const { results, recommendation: { best, copy, buffer } } = report;
  const [first] = results;
  if (!best) return [];
  const ties = results.filter((it) => it.tiedWithBest && it.external === first.external).length - 1;
  const tie = ties > 0 ? `, in a tie with ${plural(ties, "other")}` : "";
  const among = results.some(({ external }) => external !== first.external) ? " inside Deno" : "";
  const lines = [`Fastest${among}: ${choiceLabel(first)}, at ${formatSpeed(first, report)}${tie}.`];
  if (first.outcome === "clone") {
    lines.push("That is a clone: it shares the source's blocks, and writes none.");
  }
  if (first.mayBeClone) lines.push("That may be a clone, which shares the source's blocks and writes none.");
  if (copy) {
    lines.push(`Fastest real copy: ${choiceLabel(copy)}, at ${formatSpeed(resultOf(copy, report), report)}.`);
  }
  if (buffer && results.filter(({ strategy, apart }) => strategy === buffer.strategy && !apart).length > 1) {
    const [size, speed] = [formatBytes(buffer.bufferSize!), formatSpeed(resultOf(buffer, report), report)];
    lines.push(`For a loop of your own, a buffer of ${size} is enough (${buffer.strategy}, at ${speed}).`);
  }
  return lines;
}

/** Its first sentence is the headline. */
export function verdict(report: Report): string[] {
  const [first] = report.results;
  const lead = [...onChange(report), ...onChangedSide(report), ...onLimits(report)];
  if (!first || first.apart) return lead;
  let remedy = "use more data";
  if (isOnPart(first, report)) remedy = report.recommendation.timeForWhole ? "raise --time" : "make room";
  const advice = report.recommendation.best
    ? onFlags(report)
    : [`No advice: so little was copied that opening the files outweighs copying; ${remedy}.`];
  return [...lead, ...advice, ...onPrograms(report), ...onPart(report)];
}

/** The advice as a command and as code. */
export function usage({ recommendation: { command, code } }: Report): string[] {
  return [command, code].filter((line) => line !== undefined);
}
