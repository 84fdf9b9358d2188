// The report as a web page.
import { escape } from "@std/html/entities";
import type { Report } from "../results.ts";
import { bufferChart, runsChart } from "./charts.ts";
import { columns, markedLabel, notes, rank, recommendation, whatWasMeasured } from "./wording.ts";

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 900px; margin: 2em auto; padding: 0 1em }
h2 { margin: 1.6em 0 0 }
.advice { background: #eef6fb; border-left: 4px solid #0072b2; padding: .6em 1em; font-weight: 600 }
.advice p { margin: .2em 0 }
.scroll { overflow-x: auto }
svg { min-width: 600px }
table { border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .2em .6em; text-align: right; white-space: nowrap; border-bottom: 1px solid #e4e4e4 }
th:nth-child(2), td:nth-child(2) { text-align: left }
.best { background: #eef6fb }`;

function each(tag: string, texts: string[]): string {
  return texts.map((text) => `<${tag}>${escape(text)}</${tag}>`).join("");
}

function section(title: string, caption: string, content: string): string {
  return `<h2>${title}</h2>\n<p>${caption}</p>\n<div class="scroll">${content}</div>`;
}

function table(report: Report): string {
  const shown = columns(report);
  const rows = report.results.map((result) => {
    const cells = [
      rank(result, report),
      markedLabel(result, report),
      ...shown.map(({ cell }) => cell(result)),
    ];
    return `<tr${result.tiedWithBest ? ' class="best"' : ""}>${each("td", cells)}</tr>`;
  });
  return `<table><tr>${each("th", ["#", "strategy", ...shown.map(({ title }) => title)])}</tr>\n${
    rows.join("\n")
  }</table>`;
}

/** One page that needs no script, font or network. */
export function formatHtml(report: Report): string {
  const sections = report.results.length === 0 ? [] : [
    section(
      "Throughput against buffer size",
      "Medians, each in the band of its confidence interval. A dashed level is a strategy with no buffer to choose.",
      bufferChart(report),
    ),
    section("Spread of the runs", "A dot for each run, and a tick at the median.", runsChart(report)),
    section("Ranking", "Times are medians. Spread is the median absolute deviation.", table(report)),
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Copy benchmark</title>
<style>${STYLE}</style>
<h1>Copy benchmark</h1>
<div class="advice">${each("p", recommendation(report))}</div>
<p>${escape(whatWasMeasured(report).join(" "))}</p>
${sections.join("\n")}
<ul>${each("li", notes(report))}</ul>
</html>
`;
}
