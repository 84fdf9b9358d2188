// Shell completions, from the option tables.
import type { Option } from "../../lib/base/options.ts";
import { allOptions, longNames, type Tool } from "../../lib/cli/tool.ts";
import { shellQuote } from "../../lib/text/escape.ts";

/** Marks a file as ours to replace and remove. */
export const SIGNATURE = "Installed by Byteline";

const HELP_SUMMARY = "Describe a tool.";

function flagsOf(key: string, option: Option): string[] {
  return [...option.short ?? ""].map((letter) => `-${letter}`).concat(
    longNames(key, option).map((name) => `--${name}`),
  );
}

function takesPath({ value }: Option): boolean {
  return /FILE|DIR|OUT|\.json/.test(value ?? "");
}

function needsValue({ value, bare }: Option): boolean {
  return value !== undefined && bare === undefined;
}

function bash(tool: Tool, command: string): string {
  const options = allOptions(tool);
  const name = `_${command.replace(/\W/g, "_")}`;
  const offer = (words: readonly string[]) =>
    `COMPREPLY=($(compgen -W ${shellQuote(words.join(" "))} -- "$word"))`;
  const valued = options.filter(([, option]) => option.choices).map(([key, option]) =>
    `    ${
      flagsOf(key, option).map((flag) => needsValue(option) ? `${flag}|${flag}=` : `${flag}=`).join("|")
    }) ${offer(option.choices!)}; return;;`
  );
  return `# ${SIGNATURE}
${name}() {
  local word=\${COMP_WORDS[COMP_CWORD]} before=\${COMP_WORDS[COMP_CWORD-1]}
  # Bash makes a word of its own of the = in --option=value.
  if [[ $word == = ]]; then before+== word=; elif [[ $before == = ]]; then before=\${COMP_WORDS[COMP_CWORD-2]}=; fi
  case $before in
${valued.join("\n")}
  esac
  if [[ $word == -* ]]; then ${offer(options.flatMap((entry) => flagsOf(...entry)))}; fi
}
complete -o default -F ${name} ${command}
`;
}

function zsh(tool: Tool, command: string): string {
  const specs = allOptions(tool).flatMap(([key, option]) =>
    flagsOf(key, option).map((flag) => {
      const joint = !option.value ? "" : !needsValue(option) ? "=-" : flag.startsWith("--") ? "=" : "+";
      const action = option.choices ? `(${option.choices.join(" ")})` : takesPath(option) ? "_files" : " ";
      const value = option.value ? `${needsValue(option) ? ":" : "::"}${option.value}:${action}` : "";
      return `${option.repeat ? "*" : ""}${flag}${joint}[${
        option.help.replace(/[[\]\\:]/g, "\\$&")
      }]${value}`;
    })
  );
  return `#compdef ${command}\n# ${SIGNATURE}\n_arguments -s -S \\\n  ${
    [...specs, "*:file:_files"].map(shellQuote).join(" \\\n  ")
  }\n`;
}

function fishQuote(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

function fish(tool: Tool, command: string): string {
  const lines = allOptions(tool).map(([key, option]) => {
    const flags = flagsOf(key, option).map((flag) =>
      flag.startsWith("--") ? `-l ${flag.slice(2)}` : `-s ${flag[1]}`
    );
    const value = !needsValue(option) ? [] : takesPath(option) ? ["-r"] : ["-x"];
    const choices = option.choices ? ["-a", fishQuote(option.choices.join(" "))] : [];
    return ["complete -c", command, ...flags, ...value, ...choices, "-d", fishQuote(option.help)].join(" ");
  });
  return `# ${SIGNATURE}\n${lines.join("\n")}\n`;
}

function bashDispatch(tools: Tool[], command: string): string {
  const name = `_${command.replace(/\W/g, "_")}`;
  const names = tools.map((tool) => tool.name).join(" ");
  return `# ${SIGNATURE}
${tools.map((tool) => bash(tool, `${command}-${tool.name}`)).join("")}${name}() {
  if ((COMP_CWORD == 1)); then
    COMPREPLY=($(compgen -W 'help ${names}' -- "\${COMP_WORDS[1]}"))
  elif [[ $COMP_CWORD == 2 && \${COMP_WORDS[1]} == help ]]; then
    COMPREPLY=($(compgen -W '${names}' -- "\${COMP_WORDS[2]}"))
  elif declare -F "${name}_\${COMP_WORDS[1]}" >/dev/null; then "${name}_\${COMP_WORDS[1]}"; fi
}
complete -o default -F ${name} ${command}
`;
}

function zshDispatch(tools: Tool[], command: string): string {
  return `#compdef ${command}
# ${SIGNATURE}
local -a tools=(${tools.map(({ name, summary }) => shellQuote(`${name}:${summary}`)).join(" ")})
if ((CURRENT == 2)); then tools+=('help:${HELP_SUMMARY}'); _describe tool tools; return; fi
if [[ $words[2] == help ]]; then ((CURRENT == 3)) && _describe tool tools; return; fi
shift words; ((CURRENT--)); words[1]=${command}-$words[1]
_normal
`;
}

function fishDispatch(tools: Tool[], command: string): string {
  const isFirstWord = "test (count (commandline -opc)) = 1";
  const wantsTool = `${isFirstWord}; or test "$(commandline -opc | sed 1d)" = help`;
  const offer = (condition: string, word: string, summary: string) =>
    `complete -c ${command} -f -n '${condition}' -a ${word} -d ${fishQuote(summary)}\n`;
  return `# ${SIGNATURE}\n` + offer(isFirstWord, "help", HELP_SUMMARY) +
    tools.map((tool) =>
      offer(wantsTool, tool.name, tool.summary) +
      fish(tool, `${command} -n 'test "$(commandline -opc | sed -n 2p)" = ${tool.name}'`)
    ).join("");
}

interface Completion {
  /** Where under the installation's root the shell looks for a command's completions. */
  path(command: string): string;
  script(tool: Tool, command: string): string;
  /** For the command that runs any tool. */
  dispatch(tools: Tool[], command: string): string;
}

export const COMPLETIONS: Completion[] = [
  { path: (command) => `share/bash-completion/completions/${command}`, script: bash, dispatch: bashDispatch },
  { path: (command) => `share/zsh/site-functions/_${command}`, script: zsh, dispatch: zshDispatch },
  {
    path: (command) => `share/fish/vendor_completions.d/${command}.fish`,
    script: fish,
    dispatch: fishDispatch,
  },
];
