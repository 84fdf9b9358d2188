/** Builds docs/tools.md from the option tables. With `--check`, fails if it would change. */
import { optionHelp, optionSyntax } from "../../lib/cli/help.ts";
import type { Tool } from "../../lib/cli/tool.ts";
import { permissionFlags, privilegedOptions, TOOL_NAMES } from "./permissions.ts";
import { loadTool, writeOrCheck } from "./project.ts";

const INTRODUCTION = `# Tool reference

<!-- Generated from the option tables by \`deno task docs\`. -->

Run a tool as \`deno run PERMISSIONS tools/NAME.ts\` or, [installed](installing.md), as \`bl-NAME\`. The examples
run from the project's root. [The command line](command-line.md) has the rules that all tools share, and
[Reading text](reading-text.md) those for encodings and line ends. A GNU option that is not listed is refused.
Every tool runs without \`--allow-ffi\`, within [a few limits](command-line.md#without-the-system-layer).`;

function escape(text: string): string {
  return text.replace(/[\\|*<_]/g, "\\$&");
}

function permissionsOf(name: string): string {
  const base = permissionFlags(name);
  const extras = privilegedOptions(name).map((option) => {
    const added = permissionFlags(name, [option]).filter((flag) => !base.includes(flag));
    return ` With \`--${option}\`, also \`${added.join(" ")}\`.`;
  });
  return `Permissions: \`${base.join(" ")}\`.${extras.join("")}`;
}

function section({ name, summary, usage, details = [], options, examples, differences }: Tool): string {
  const rows = Object.entries(options).map(([key, option]) =>
    `| \`${optionSyntax(key, option)}\` | ${escape(optionHelp(option))} |`
  );
  return [
    `## ${name}`,
    summary,
    `\`\`\`text\n${usage.map((line) => `${name} ${line}`).join("\n")}\n\`\`\``,
    ...details.map((text) => text.startsWith(" ") ? `\`\`\`text\n${text}\n\`\`\`` : escape(text)),
    ["| Option | Meaning |", "| --- | --- |", ...rows].join("\n"),
    permissionsOf(name),
    `\`\`\`sh\n${examples.map(([purpose, command]) => `# ${purpose}\n${command}`).join("\n")}\n\`\`\``,
    ...differences
      ? [`Differences from GNU ${name}:`, differences.map((text) => `- ${text}`).join("\n")]
      : [],
  ].join("\n\n");
}

const tools = await Promise.all(TOOL_NAMES.map(loadTool));
const contents = TOOL_NAMES.map((name) => `[${name}](#${name})`).join(" · ");
writeOrCheck(
  "docs/tools.md",
  `${[INTRODUCTION, contents, ...tools.map(section)].join("\n\n")}\n`,
  "deno task docs",
);
