// Writes the shell function that reads a command line as the tool will, and says which permissions that run needs.
// Deno takes them before the tool can start, so this restates lib/cli/parse.ts. A property test holds the two together.
import type { Option } from "../../lib/base/options.ts";
import { hasDigitOptions, longSpellings } from "../../lib/cli/parse.ts";
import { allOptions, namesPath, type Tool } from "../../lib/cli/tool.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { type Extra, extrasOf, launcherFlags, type LauncherOptions, nameOfExtra } from "./permissions.ts";

/** For each tool that has `modernise`, a line that does as much of it as bears on permissions. */
const OLD_FORMS: Record<string, string> = {
  tail:
    `case $1 in +*|-[0-9]*) case \${1#?} in *[!0-9bclf]*) ;; *f*) shift; set -- -f "$@";; *) shift;; esac;; esac`,
};

/** Deno opens these paths only with every permission. */
const IS_GUARDED = `is_guarded() {
  case $1 in
    /dev/null|/dev/zero|/dev/random|/dev/urandom|/dev/stdin) false;;
    /dev/fd/*) ! [ -p "$1" ];;
    /proc|/proc/*|/sys|/sys/*|/dev|/dev/*) true;;
    *) false;;
  esac
}`;

function subsets<T>(items: readonly T[]): T[][] {
  return items.reduce((found: T[][], item) => found.concat(found.map((subset) => [...subset, item])), [
    [],
  ]);
}

/** The branches of a `case` that set `$key`, and `$wants` where the option takes the next argument. */
function branchesOf(options: [string, Option][], patternsOf: (entry: [string, Option]) => string[]): string {
  return options.filter((entry) => patternsOf(entry).length > 0).map((entry) => {
    const [key, { value, bare }] = entry;
    return `${patternsOf(entry).join("|")}) key=${key}${value && bare === undefined ? " wants=1" : ""};;`;
  }).join("\n          ");
}

/** The body of a function that hears of each option, as `KEY VALUE`. */
function onOption(tool: Tool): string[] {
  const when = (patterns: string[], action: string) =>
    patterns.length > 0 ? [`case $1=$2 in ${patterns.join("|")}) ${action};; esac`] : [];
  const withAnyValue = (use: string) => use.includes("=") ? use : `${use}=*`;
  const pathKeys = allOptions(tool).filter(([, option]) => namesPath(option)).map(([key]) => key);
  return [
    ...extrasOf(tool).flatMap((extra, index) =>
      when(extra.options.map(withAnyValue), `used${index}=+${nameOfExtra(extra)}`)
    ),
    ...when(pathKeys.map(withAnyValue), 'is_guarded "$2" && guarded=1'),
    ...when((tool.textOperands?.unless ?? []).map(withAnyValue), "text="),
    "key= wants=",
  ];
}

/** Defines `permissions`, which prints the flags for its arguments. Call it in a subshell: it sets variables. */
export function permissionsFunction(tool: Tool, options: LauncherOptions = {}): string {
  if (tool.modernise && !OLD_FORMS[tool.name]) throw new Error(`${tool.name} is missing in OLD_FORMS`);
  const table = allOptions(tool);
  const privileged = extrasOf(tool);
  const telling = privileged.flatMap(({ options }) => options).concat(
    tool.textOperands?.unless ?? [],
  );
  const relevant = table.filter(([key, { value }]) => value || telling.includes(key));
  const used = privileged.map((_, index) => `used${index}`);
  const flagsFor = (extras: Extra[]) => shellQuote(launcherFlags(tool, extras, options).join(" "));
  const beyondSandbox = `
  case $flags in *ffi*) ;; *) case $* in *\ufffd*) flags="$flags --allow-ffi";; esac;; esac
  case $text in first) first=;; rest) rest=;; all) first= rest=;; esac
  if [ "$guarded$first$rest" ] || is_guarded "$PWD"; then flags=--allow-all; fi`;
  return `${IS_GUARDED}
on_option() {
  ${onOption(tool).join("\n  ")}
}
permissions() {
  key= wants= ended= seen= first= rest= guarded= text=${tool.textOperands?.which ?? ""} ${
    used.map((name) => `${name}=`).join(" ")
  }
  ${OLD_FORMS[tool.name] ?? ""}
  for arg; do
    if [ "$wants" ]; then on_option "$key" "$arg"; continue; fi
    case $ended$arg in
      --) ended=1; continue;;
      --*)
        case \${arg%%=*} in
          ${branchesOf(relevant, ([key]) => longSpellings(key, table).map((name) => `--${name}`))}
        esac
        case $arg in *=*) on_option "$key" "\${arg#*=}";; *) [ "$wants" ] || on_option "$key" "";; esac
        continue;;
      ${hasDigitOptions(tool) ? "" : "-[0-9]*|-.[0-9]*) ;;"}
      -?*)
        letters=\${arg#-}
        while [ "$letters" ] && ! [ "$wants" ]; do
          case $letters in
          ${branchesOf(relevant, ([, { short = "" }]) => [...short].map((letter) => `${letter}*`))}
          esac
          letters=\${letters#?}
          [ "$wants" ] || on_option "$key" ""
        done
        if [ "$letters" ]; then on_option "$key" "$letters"; fi
        continue;;
    esac
    if is_guarded "$arg"; then if [ "$seen" ]; then rest=1; else first=1; fi; fi
    seen=1${tool.stopAtOperand ? " ended=1" : ""}
  done
  case ${used.map((name) => `$${name}`).join("") || '""'} in
    ${
    subsets(privileged).map((extras) =>
      `"${extras.map((it) => `+${nameOfExtra(it)}`).join("")}") flags=${flagsFor(extras)};;`
    ).join("\n    ")
  }
  esac${options.sandbox ? "" : beyondSandbox}
  echo "$flags"
}`;
}
