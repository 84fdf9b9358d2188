// The report as Markdown.
import { escapeControls } from "../../../text/escape.ts";
import type { Report } from "../results.ts";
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

function escape(text: string): string {
  return escapeControls(text).replace(/[\\`*_[\]<>|&]/g, "\\$&");
}

export function formatMarkdown(report: Report): string {
  const shown = columns(report);
  const rows = [
    ["#", "strategy", ...shown.map((column) => column.title)],
    ["--:", "---", ...shown.map(() => "--:")],
    ...groupsOf(report.results).flatMap(([heading, results]) => [
      ...heading ? [["", heading, ...shown.map(() => "")]] : [],
      ...results.map((
        it,
      ) => [rank(it, report), markedLabel(it, report), ...shown.map(({ cell }) => cell(it))]),
    ]),
  ];
  const use = usage(report);
  return [
    ...whatWasMeasured(report).map(escape),
    rows.map((cells) => `| ${cells.map(escape).join(" | ")} |`).join("\n"),
    [...notes(report), ...warnings(report)].map((note) => `- ${escape(note)}`).join("\n"),
    ...recommendation(report).map((line) => `**${escape(line)}**`),
    use && `${use.lead}\n\n${use.lines.map((line) => `    ${line}`).join("\n")}`,
  ].filter(Boolean).join("\n\n") + "\n";
}
