// The sentences that say what to use.
import { formatBytes, plural } from "../../../text/units.ts";
import { AUTO } from "../candidates.ts";
import { NEVER_CLONING } from "../environment.ts";
import { amountOf, type Choice, choiceLabel, isSameChoice, type Report, type Result } from "../results.ts";
import { formatMs, formatSpeed, hasEnoughRuns } from "./wording.ts";

export const USAGE_LEAD = "From a shell, or from a script:";

const MAY_NOT_HOLD = "That may not hold for the whole; raise --time to see.";

function resultOf(choice: Choice, { results }: Report): Result {
  return results.find((result) => isSameChoice(result, choice))!;
}

function isOnWhole({ results: [first], settings }: Report): boolean {
  return amountOf(first) === (settings.files ?? settings.size);
}

/** What `--strategy` and `--reflink=never` take away from the plain copier. */
function price(flags: string, { environment }: Report): string {
  const losses = [
    flags.includes("--strategy") && "fill the holes of sparse files",
    /--strategy|--reflink/.test(flags) && !NEVER_CLONING.includes(environment.fileSystem ?? "") &&
    "give up clones",
  ].filter(Boolean);
  return losses.length > 0 ? ` It may ${losses.join(", and ")}.` : "";
}

function onFlags(report: Report): string[] {
  const { faster } = report.recommendation;
  const auto = report.results.find(({ strategy, apart }) => strategy === AUTO && !apart);
  if (!auto) return [];
  if (!hasEnoughRuns(auto)) return ["There were too few runs to tell whether any flag beats plain bl-copy."];
  if (report.results.every((it) => it === auto || it.external)) {
    return ["No flag was raced against plain bl-copy."];
  }
  if (!faster) {
    const outcome = `no flag beat plain bl-copy (${formatSpeed(auto)}) by enough to matter`;
    return [
      isOnWhole(report)
        ? `There is nothing to set: ${outcome}.`
        : `On this part, ${outcome}. ${MAY_NOT_HOLD}`,
    ];
  }
  const { medianMs } = resultOf(faster, report);
  const share = Math.round((1 - medianMs / auto.medianMs) * 100);
  const times = `${formatMs(medianMs)} ms against ${formatMs(auto.medianMs)}`;
  const gain = `${share}% of plain bl-copy's time (${times})`;
  const { flags } = faster;
  if (!isOnWhole(report)) return [`On this part, ${flags} saved ${gain}. ${MAY_NOT_HOLD}`];
  return [`Use ${flags}, the row '${choiceLabel(faster)}': it saves ${gain}.${price(flags, report)}`];
}

function onPrograms(report: Report): string[] {
  const programs = report.results.filter(({ apart, external }) => !apart && external);
  const own = programs.find(({ isAdvised }) => isAdvised);
  const rival = programs.find((it) => it !== own);
  if (!own || !rival) return [];
  const lead = `As a program${isOnWhole(report) ? "" : ", on this part"}, bl-copy`;
  const times = `${formatMs(own.medianMs)} ms against ${formatMs(rival.medianMs)}`;
  if (!hasEnoughRuns(own)) {
    return [`${lead} took ${times} for '${rival.strategy}', in too few runs to judge.`];
  }
  if (own.tiedWithBest && rival.tiedWithBest) return [`${lead} ties with '${rival.strategy}': ${times}.`];
  return [`${lead} is ${own === programs[0] ? "faster" : "slower"} than '${rival.strategy}': ${times}.`];
}

function onFastest(report: Report): string[] {
  const { results, recommendation: { copy, buffer } } = report;
  const [first] = results;
  const ties = results.filter((it) => it.tiedWithBest && it.external === first.external).length - 1;
  const tie = ties > 0 ? `, in a tie with ${plural(ties, "other")}` : "";
  const among = results.some(({ external }) => external !== first.external) ? " inside Deno" : "";
  const lines = [`Fastest${among}: ${choiceLabel(first)}, at ${formatSpeed(first)}${tie}.`];
  if (first.outcome === "clone") {
    lines.push("That is a clone: it shares the source's blocks, and writes none.");
  }
  if (first.mayBeClone) lines.push("That may be a clone, which shares the source's blocks and writes none.");
  if (copy) lines.push(`Fastest real copy: ${choiceLabel(copy)}, at ${formatSpeed(resultOf(copy, report))}.`);
  if (buffer && results.filter(({ strategy, apart }) => strategy === buffer.strategy && !apart).length > 1) {
    const [size, speed] = [formatBytes(buffer.bufferSize!), formatSpeed(resultOf(buffer, report))];
    lines.push(`For a loop of your own, a buffer of ${size} is enough (${buffer.strategy}, at ${speed}).`);
  }
  return lines;
}

export function verdict(report: Report): string[] {
  const [first] = report.results;
  if (!first || first.apart) return [];
  if (report.recommendation.best) return [...onFlags(report), ...onPrograms(report), ...onFastest(report)];
  const remedy = isOnWhole(report) ? "use more data" : "raise --time";
  return [
    `No advice: so little was copied that opening the files outweighs copying; ${remedy}.`,
    ...onPrograms(report),
  ];
}

/** The advice as a command and as code. */
export function usage({ recommendation: { command, code } }: Report): string[] {
  return [command, code].filter((line) => line !== undefined);
}
