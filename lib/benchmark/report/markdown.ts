// The report as Markdown.
import { escapeControls } from "../../text/escape.ts";
import type { Report, Result } from "../results.ts";
import { limitRows } from "./limits.ts";
import { asides, usage, USAGE_LEAD, verdict } from "./verdict.ts";
import {
  columns,
  descriptionOf,
  formatPerSecond,
  groupsOf,
  markedLabel,
  notes,
  rank,
  warnings,
  whatWasMeasured,
} from "./wording.ts";

function escape(text: string): string {
  return escapeControls(text).replace(/[\\`*_[\]<>|&]/g, "\\$&");
}

export function formatMarkdown(report: Report): string {
  const shown = [...columns(report), {
    title: "what it does",
    cell: (it: Result) => descriptionOf(it) ?? "",
  }];
  const rows = [
    ["#", "strategy", ...shown.map((column) => column.title)],
    ["--:", "---", ...shown.slice(1).map(() => "--:"), "---"],
    ...groupsOf(report).flatMap(([heading, results]) => [
      ...heading ? [["", heading, ...shown.map(() => "")]] : [],
      ...results.map((
        it,
      ) => [rank(it, report), markedLabel(it, report), ...shown.map(({ cell }) => cell(it))]),
    ]),
  ];
  const use = usage(report);
  return [
    ...whatWasMeasured(report).map(escape),
    limitRows(report).map(({ label, speed, note }) =>
      `- ${label}: ${formatPerSecond(speed, report)} (${note})`
    ).join("\n"),
    rows.map((cells) => `| ${cells.map(escape).join(" | ")} |`).join("\n"),
    [...notes(report), ...warnings(report)].map((note) => `- ${escape(note)}`).join("\n"),
    ...[...verdict(report), ...asides(report)].map((line) => `**${escape(line)}**`),
    use.length > 0 && `${USAGE_LEAD}\n\n${use.map((line) => `    ${line}`).join("\n")}`,
  ].filter(Boolean).join("\n\n") + "\n";
}
