// The report as a web page.
import { escape } from "@std/html/entities";
import type { Report } from "../results.ts";
import { runsChart, sweepChart } from "./charts.ts";
import {
  columns,
  groupsOf,
  markedLabel,
  notes,
  rank,
  recommendation,
  usage,
  warnings,
  whatWasMeasured,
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
th:nth-child(2), td:nth-child(2) { text-align: left; white-space: normal; min-width: 11em }
th[colspan] { text-align: left; padding-top: 1em }
.best { background: var(--tint) }`;

function each(tag: string, texts: string[], attributes = ""): string {
  return texts.map((text) => `<${tag}${attributes}>${escape(text)}</${tag}>`).join("");
}

function section(title: string, caption: string, content: string | undefined): string {
  return content ? `<h2>${title}</h2>\n<p>${caption}</p>\n${content}` : "";
}

function table(report: Report): string {
  const shown = columns(report);
  const rows = groupsOf(report.results).flatMap(([heading, results]) => [
    ...heading ? [`<tr>${each("th", [heading], ` colspan="${shown.length + 2}"`)}</tr>`] : [],
    ...results.map((result) => {
      const cells = [
        rank(result, report),
        markedLabel(result, report),
        ...shown.map(({ cell }) => cell(result)),
      ];
      return `<tr${result.tiedWithBest ? ' class="best"' : ""}>${each("td", cells)}</tr>`;
    }),
  ]);
  const head = each("th", ["#", "strategy", ...shown.map(({ title }) => title)]);
  return `<div class="scroll"><table><tr>${head}</tr>\n${rows.join("\n")}</table></div>`;
}

function sections(report: Report): string[] {
  const runs = groupsOf(report.results).map(([heading, results]) =>
    each("h3", heading ? [heading] : []) + runsChart(report, results)
  );
  return [
    section(
      `Throughput against ${report.settings.files ? "the number of jobs" : "buffer size"}`,
      "Medians, each with its confidence interval. A hollow one was dropped early. The dashed level is the best copy with nothing to set.",
      sweepChart(report),
    ),
    section("Spread of the runs", "A dot for each run, and a tick at the median.", runs.join("\n")),
    section("Ranking", "Times are medians. Spread is the median absolute deviation.", table(report)),
  ];
}

/** One page that needs no script, font or network. */
export function formatHtml(report: Report): string {
  const use = usage(report);
  const advice = each("p", recommendation(report), ' style="font-weight: 600"') +
    each("p", warnings(report), ' class="warning"') +
    (use ? each("p", [use.lead]) + each("pre", use.lines) : "");
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Copy benchmark</title>
<style>${STYLE}</style>
<h1>Copy benchmark</h1>
<div class="advice">${advice}</div>
<p>${escape(whatWasMeasured(report).join(" "))}</p>
${report.results.length > 0 ? sections(report).join("\n") : ""}
<ul>${each("li", notes(report))}</ul>
</html>
`;
}
