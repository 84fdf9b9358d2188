// Tells a config's dialect from its name and its content.
import { KIB } from "../../base/bytes.ts";
import { type Dialect, entriesOf, nextLine } from "./dialect.ts";
import { DOTENV, SHELL } from "./dialects/dotenv.ts";
import { GIT, MYSQL, PHP, PYTHON, PYTHON_RAW, SYSTEMD } from "./dialects/ini.ts";
import { INI, PLAIN_LINES, PLAIN_OR_SHELL, SSH, TOML, YAML } from "./dialects/others.ts";
import { PROPERTIES } from "./dialects/properties.ts";

export const DIALECTS: readonly Dialect[] = [
  DOTENV,
  SHELL,
  PROPERTIES,
  PYTHON,
  PYTHON_RAW,
  PHP,
  GIT,
  MYSQL,
  SYSTEMD,
  SSH,
  TOML,
  YAML,
  INI,
  PLAIN_LINES,
];

const BY_NAME: [RegExp, Dialect][] = [
  [/\.toml$|\/Pipfile$/, TOML],
  [/\.ya?ml$/, YAML],
  [/\.properties$/, PROPERTIES],
  [
    /\.(sh|bash|envrc)$|\/\.(bashrc|zshrc|(bash_)?profile)$|\/etc\/(default|sysconfig)\/|\/os-release$/,
    SHELL,
  ],
  [/[/.]env$|\/\.env[.-][^/]*$/, DOTENV],
  [/\/(setup\.cfg|alembic\.ini|buildout\.cfg)$/, PYTHON],
  [
    /\/(tox\.ini|\.?pytest\.ini|\.?mypy\.ini|\.flake8|\.?pylintrc|\.coveragerc|\.pypirc|pip\.(conf|ini)|\.isort\.cfg)$/,
    PYTHON_RAW,
  ],
  [/\/(php[^/]*\.ini[^/]*|\.user\.ini)$|\/php\/.*\.ini$/, PHP],
  [/[/.]gitconfig$|\/\.gitmodules$|[/.]git\/config$/, GIT],
  [/\/\.?my\.(cnf|ini)$|\/(mysql|mariadb)[^]*\.cnf$/, MYSQL],
  [
    /\.(service|socket|timer|mount|automount|target|path|slice|network|netdev|link|desktop)$|\/systemd\/.*\.conf$/,
    SYSTEMD,
  ],
  [/\/sshd?_config(\.d\/.*)?$|\/\.ssh\/config$/, SSH],
];

const BY_CONTENT: [RegExp, Dialect][] = [
  [/^#!.*sh\b/, SHELL],
  [/^\[PHP\]/m, PHP],
  [/^\[(mysqld|mariadb|mariadbd|client-server)\]/m, MYSQL],
  [/^\[(Unit|Service|Install|Desktop Entry)\]/m, SYSTEMD],
  [/^\[(remote|branch|submodule) "|^\[(core|user|alias)\]\r?\n\t/m, GIT],
  [/^(Host|Match) +[^\s=:].*\r?\n[ \t]+[A-Z]\w+ +[^\s=:]/m, SSH],
  [/^[ \t]*\[[^\]\r\n]+\][ \t]*([#;].*)?$/m, INI],
];

function hasOnlyVariables(head: string): boolean {
  let rest = "";
  let at = 0;
  for (const entry of entriesOf(DOTENV, head)) {
    if (!/^[ \t]*(export[ \t]+)?\w+=(?![ \t]+[^\s#])/.test(head.slice(entry.start, entry.end))) return false;
    if (/^[^"'].*\s/.test(head.slice(entry.valueStart, entry.valueEnd))) return false;
    rest += head.slice(at, entry.start);
    at = entry.end;
  }
  return !/^[ \t]*[^\s#]/m.test(rest + head.slice(at));
}

/** `key` is the one that is asked for, which is all that a new file can show. */
export function detectDialect(path: string, text: string, key: string): Dialect {
  const name = `/${path.replaceAll("\\", "/").replace(/\.(bak|dist|example|sample|orig|in)$/, "")}`;
  const named = BY_NAME.find(([pattern]) => pattern.test(name));
  if (named) return named[1];
  const head = text.length <= 256 * KIB ? text : text.slice(0, nextLine(text, 256 * KIB));
  if (/\.(json[c5]?|xml|plist)$/.test(name) || /^\s*(<[?!a-z]|\{\s*["}])/i.test(head)) {
    throw new RangeError("JSON and XML are not made of lines of keys; --format names a dialect");
  }
  const shown = BY_CONTENT.find(([pattern]) => pattern.test(head));
  if (shown) return shown[1];
  if (/\.(ini|cfg|cnf)$/.test(name)) return INI;
  if (!hasOnlyVariables(head)) return PLAIN_LINES;
  const looksLikeEnvironment = head.trim() === ""
    ? /^[A-Z][A-Z\d_]*$/.test(key)
    : /^[ \t]*(export |[A-Z][A-Z\d_]*=|\w+=["'])/m.test(head);
  return looksLikeEnvironment ? DOTENV : PLAIN_OR_SHELL;
}
