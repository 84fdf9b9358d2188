// The report as Markdown.
import { escapeControls } from "../../../text/escape.ts";
import type { Report } from "../results.ts";
import { columns, markedLabel, notes, rank, recommendation, whatWasMeasured } from "./wording.ts";

function escape(text: string): string {
  return escapeControls(text).replace(/[\\`*_[\]<>|&]/g, "\\$&");
}

export function formatMarkdown(report: Report): string {
  const shown = columns(report);
  const rows = [
    ["#", "strategy", ...shown.map((column) => column.title)],
    ["--:", "---", ...shown.map(() => "--:")],
    ...report.results.map((
      it,
    ) => [rank(it, report), markedLabel(it, report), ...shown.map(({ cell }) => cell(it))]),
  ];
  return [
    ...whatWasMeasured(report).map(escape),
    rows.map((cells) => `| ${cells.map(escape).join(" | ")} |`).join("\n"),
    notes(report).map((note) => `- ${escape(note)}`).join("\n"),
    ...recommendation(report).map((line) => `**${escape(line)}**`),
  ].filter(Boolean).join("\n\n") + "\n";
}
