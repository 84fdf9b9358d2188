// The report as a web page.
import { escape } from "@std/html/entities";
import { countsFiles, type Report, type Result } from "../results.ts";
import { axisFor, runsChart, sweepChart } from "./charts.ts";
import { changeChart, limitsChart } from "./overview.ts";
import { asides, usage, USAGE_LEAD, verdict } from "./verdict.ts";
import {
  columns,
  descriptionOf,
  groupsOf,
  howItRaced,
  markedLabel,
  notes,
  rank,
  warnings,
  whatWasCopied,
  whereItRan,
} from "./wording.ts";

const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #222; --grid: #ddd; --tint: #eef6fb; --alert: #9a4a00 }
@media (prefers-color-scheme: dark) { :root { --paper: #16181c; --ink: #e2e4e8; --grid: #383c44; --tint: #1c2a38; --alert: #ffb454 } }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 900px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h2 { margin: 1.6em 0 0 }
.advice { background: var(--tint); border-left: 4px solid #3d9bd9; padding: .6em 1em }
.advice p { margin: .2em 0 }
.advice .warning { color: var(--alert) }
pre { white-space: pre-wrap; margin: .3em 0; font-size: 13px }
svg { font-size: 12px; fill: currentColor; overflow: visible }
.grid { stroke: var(--grid) }
.key span { display: inline-block; margin-right: 1em }
.key i { display: inline-block; width: 1.4em; margin-right: .4em; vertical-align: middle }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .2em .5em; text-align: right; white-space: nowrap; border-bottom: 1px solid var(--grid) }
th:nth-child(2), td:nth-child(2) { text-align: left; white-space: normal; min-width: 15em }
th[colspan] { text-align: left; padding-top: 1em }
small { display: block; opacity: .75 }
details { margin-top: 1em }
summary { cursor: pointer }
.headline { font-weight: 600; font-size: 17px }
figure { margin: 1em 0 }
figure h3 { margin: 0 0 .3em }
figcaption { font-size: 13px; opacity: .75 }
figure text { paint-order: stroke; stroke: var(--paper); stroke-width: 4px }
.best { background: var(--tint) }`;

function each(tag: string, texts: string[], attributes = ""): string {
  return texts.map((text) => `<${tag}${attributes}>${escape(text)}</${tag}>`).join("");
}

function section(title: string, caption: string, content: string | undefined): string {
  return content ? `<h2>${title}</h2>\n<p>${caption}</p>\n${content}` : "";
}

function table(report: Report, results: Result[]): string {
  const shown = columns(report);
  const rows = groupsOf(report, results).flatMap(([heading, group]) => [
    ...heading ? [`<tr>${each("th", [heading], ` colspan="${shown.length + 2}"`)}</tr>`] : [],
    ...group.map((result) => {
      const description = each("small", [descriptionOf(result) ?? ""]);
      const name = `<td>${escape(markedLabel(result, report))}${description}</td>`;
      const cells = each("td", [rank(result, report)]) + name +
        each("td", shown.map(({ cell }) => cell(result)));
      return `<tr${result.tiedWithBest ? ' class="best"' : ""}>${cells}</tr>`;
    }),
  ]);
  const head = each("th", ["#", "strategy", ...shown.map(({ title }) => title)]);
  return `<div class="scroll"><table><tr>${head}</tr>\n${rows.join("\n")}</table></div>`;
}

function notesOf(report: Report): string {
  return `<ul>${each("li", notes(report))}</ul>`;
}

function sections(report: Report): string[] {
  const raced = report.results.filter(({ apart }) => apart !== "dropped");
  const dropped = report.results.filter(({ apart }) => apart === "dropped");
  const summary = `<summary>${dropped.length} more had only a short trial</summary>`;
  const folded = dropped.length === 0 ? "" : `<details>${summary}${table(report, dropped)}</details>`;
  const axis = axisFor(report);
  const runs = groupsOf(report, raced.filter(({ apart }) => apart !== "link")).map(([heading, results]) =>
    each("h3", heading ? [heading] : []) + runsChart(report, results, axis)
  );
  return [
    section(
      "Ranking",
      "Spread is how far the usual run lies from the median. CPU ms is the time of all threads together.",
      table(report, raced) + folded + notesOf(report),
    ),
    section("Spread of the runs", "A dot for each run, and a tick at the median.", runs.join("\n")),
    section(
      `Speed against ${report.settings.files ? "the number of jobs" : "buffer size"}`,
      "Medians, on the same scale as above. A hollow one is from a short trial; the others have their 95% CI. The dashed line is the fastest real copy that has no such setting.",
      sweepChart(report, axis),
    ),
  ];
}

function figure(title: string, chart: string | undefined, caption: string): string {
  return chart ? `<figure><h3>${title}</h3>${chart}<figcaption>${escape(caption)}</figcaption></figure>` : "";
}

function pictures(report: Report): string {
  const limits = countsFiles(report.settings)
    ? "The dashed lines are what each disk manages alone, one file at a time. Threads can pass them."
    : "The dashed lines are what each disk manages alone. A strategy can pass one where the race spares it that disk.";
  return figure(
    "Old against new",
    changeChart(report),
    "The thick bars are from this run, and the thin grey ones from the earlier one.",
  ) +
    figure(
      "The two limits, and the strategies between them",
      limitsChart(report),
      `${limits} ${howItRaced(report)}`,
    );
}

/** One page that needs no script, font or network. */
export function formatHtml(report: Report): string {
  const use = usage(report);
  const [headline = "", ...rest] = verdict(report);
  const advice = each("p", [...rest, ...asides(report)]) +
    each("p", warnings(report), ' class="warning"') +
    (use.length > 0 ? each("p", [USAGE_LEAD]) + each("pre", use) : "");
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Copy benchmark</title>
<style>${STYLE}</style>
<h1>Copy benchmark</h1>
<p class="headline">${escape(headline)}</p>
<p>${escape(whatWasCopied(report))}</p>
${pictures(report)}
<div class="advice">${advice}</div>
<p>${escape(whereItRan(report).join(" "))}</p>
${report.results.length > 0 ? sections(report).join("\n") : notesOf(report)}
</html>
`;
}
