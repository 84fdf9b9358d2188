// Lays out a tool's --help.
import type { Option } from "../base/options.ts";
import { fill } from "../text/fill.ts";
import { allOptions, longNames, type Tool } from "./tool.ts";

const WIDTH = 80;
const HELP_COLUMN = 28;

/** Such as `-n, --lines N`. */
export function optionSyntax(key: string, option: Option): string {
  const flags = [...option.short ?? ""].map((letter) => `-${letter}`)
    .concat(longNames(key, option).map((name) => `--${name}`));
  const value = !option.value ? "" : option.bare === undefined ? ` ${option.value}` : `[=${option.value}]`;
  return flags.join(", ") + value;
}

export function optionHelp({ help, choices, default: standard, repeat }: Option): string {
  return help + (choices ? `: ${choices.join(", ")}` : "") + (standard ? ` (default ${standard})` : "") +
    (repeat ? " (repeatable)" : "");
}

function optionLines([key, option]: [string, Option]): string {
  const indent = `\n${" ".repeat(HELP_COLUMN)}`;
  const syntax = (option.short ? "  " : "      ") + optionSyntax(key, option);
  const head = syntax.length < HELP_COLUMN - 1 ? syntax.padEnd(HELP_COLUMN) : syntax + indent;
  return head + fill(optionHelp(option), WIDTH - HELP_COLUMN).join(indent);
}

export function helpText(tool: Tool): string {
  const paragraphs = [tool.summary, ...tool.details ?? []];
  const examples = (tool.examples ?? []).map(([purpose, command]) => `  # ${purpose}\n  ${command}`);
  return [
    tool.usage.map((usage, index) => `${index ? "      " : "Usage:"} ${tool.name} ${usage}`).join("\n"),
    ...paragraphs.map((text) => text.startsWith(" ") ? text : fill(text, WIDTH).join("\n")),
    ["Options:", ...allOptions(tool).map(optionLines)].join("\n"),
    ...examples.length > 0 ? [["Examples:", ...examples].join("\n")] : [],
  ].join("\n\n") + "\n";
}
