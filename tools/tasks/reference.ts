/** Builds docs/tools.md, the README's list of companions and deno.json's permission sets from the tools' tables. With `--check`, fails if one would change. */
import { optionHelp, optionSyntax } from "../../lib/cli/help.ts";
import type { Tool } from "../../lib/cli/tool.ts";
import { byCategory } from "./dispatcher.ts";
import { extrasOf, nameOfExtra, permissionFlags, permissionSet } from "./permissions.ts";
import { loadTool, projectPath, TOOL_NAMES, writeOrCheck } from "./project.ts";

const INTRODUCTION = `# Tool reference

<!-- Generated from the option tables by \`deno task docs\`. -->

Run a tool as \`deno run PERMISSIONS tools/NAME.ts\` or, [installed](installing.md), as \`bl-NAME\`. The examples
run from the project's root. [The command line](command-line.md) has the rules that all tools share, and
[Reading text](reading-text.md) those for encodings and line ends. A GNU option that is not listed is refused.
Every tool runs without \`--allow-ffi\`, within [a few limits](command-line.md#without-the-system-layer).`;

function escape(text: string): string {
  return text.replace(/[\\|*<_]/g, "\\$&");
}

function permissionsOf(tool: Tool): string {
  const base = permissionFlags(tool);
  const extras = extrasOf(tool).map((extra) => {
    const added = permissionFlags(tool, [extra]).filter((flag) => !base.includes(flag));
    return ` With \`--${nameOfExtra(extra)}\`, also \`${added.join(" ")}\`.`;
  });
  return `Permissions: \`${base.join(" ")}\`.${extras.join("")}`;
}

function section(tool: Tool): string {
  const { name, summary, usage, details = [], options, examples = [], differences } = tool;
  const rows = Object.entries(options).map(([key, option]) =>
    `| \`${optionSyntax(key, option)}\` | ${escape(optionHelp(option))} |`
  );
  return [
    `## ${name}`,
    summary,
    `\`\`\`text\n${usage.map((line) => `${name} ${line}`).join("\n")}\n\`\`\``,
    ...details.map((text) => text.startsWith(" ") ? `\`\`\`text\n${text}\n\`\`\`` : escape(text)),
    ["| Option | Meaning |", "| --- | --- |", ...rows].join("\n"),
    permissionsOf(tool),
    `\`\`\`sh\n${examples.map(([purpose, command]) => `# ${purpose}\n${command}`).join("\n")}\n\`\`\``,
    ...differences
      ? [
        `Differences from GNU ${name === "copy" ? "cp" : name}:`,
        differences.map((text) => `- ${text}`).join("\n"),
      ]
      : [],
  ].join("\n\n");
}

/** The README shows these at length. */
const LEADING = ["copybench", "split", "count", "names", "rename"];

function companionList(tools: Tool[]): string {
  return byCategory(tools.filter(({ name }) => !LEADING.includes(name))).map(([category, members]) =>
    `- **${category}:** ${members.map(({ name }) => `\`${name}\``).join(", ")}\n`
  ).join("");
}

/** For `deno run -P=NAME`. A set named `TOOL:OPTION` has what that option adds. */
function permissionSets(tools: Tool[]): string {
  const entry = (name: string, permissions: readonly string[] = []) => {
    const set = JSON.stringify(permissionSet(permissions)).replace(/[{:,]/g, "$& ").replace("}", " }");
    return `    "${name}": ${set}`;
  };
  return tools.flatMap((tool) => [
    entry(tool.name, tool.permissions),
    ...extrasOf(tool).map((extra) => entry(`${tool.name}:${nameOfExtra(extra)}`, extra.permissions)),
  ]).join(",\n");
}

function replaceIn(path: string, pattern: RegExp, text: string): void {
  const old = Deno.readTextFileSync(projectPath(path));
  if (!pattern.test(old)) throw new Error(`${path} has no place for what is generated`);
  writeOrCheck(path, old.replace(pattern, () => text), "deno task docs");
}

const tools = byCategory(await Promise.all(TOOL_NAMES.map(loadTool))).flatMap(([, members]) => members);
const contents = tools.map(({ name }) => `[${name}](#${name})`).join(" · ");
writeOrCheck(
  "docs/tools.md",
  `${[INTRODUCTION, contents, ...tools.map(section)].join("\n\n")}\n`,
  "deno task docs",
);
replaceIn("README.md", /(?<=^## The companions\n\n[^]*?\n\n)(- .*\n)+/m, companionList(tools));
replaceIn("deno.json", /(?<="permissions": \{\n)[^]*?(?=\n {2}\})/, permissionSets(tools));
