// Tells a config's dialect from its name and its content.
import { KIB } from "../../base/bytes.ts";
import { type Dialect, entriesOf, nextLine } from "./dialect.ts";
import { GIT, MYSQL, PYTHON, PYTHON_RAW, SYSTEMD } from "./dialects/ini.ts";
import { PHP_OWN_NAME, phpDialect } from "./dialects/php.ts";
import { POSTGRESQL } from "./dialects/postgresql.ts";
import { PROPERTIES } from "./dialects/properties.ts";
import { iniDialect, plainDialect } from "./dialects/unknown.ts";
import { dotenvEntryAt, SHELL } from "./dialects/variables.ts";

/** Those that need a library are loaded when they are met. */
const DIALECTS = {
  "dotenv": async () => (await import("./dialects/dotenv.ts")).DOTENV,
  "sh": () => SHELL,
  "properties": () => PROPERTIES,
  "python": () => PYTHON,
  "python-raw": () => PYTHON_RAW,
  "php": phpDialect,
  "git": () => GIT,
  "mysql": () => MYSQL,
  "postgresql": () => POSTGRESQL,
  "systemd": () => SYSTEMD,
  "ssh": async (path, text) => (await import("./dialects/ssh/dialect.ts")).sshDialect(path, text),
  "toml": async () => (await import("./dialects/toml.ts")).TOML,
  "yaml": async () => (await import("./dialects/yaml.ts")).YAML,
  "ini": iniDialect,
  "plain": (_, text) => plainDialect(text, "named"),
} satisfies Record<string, (path: string, text: string) => Dialect | Promise<Dialect>>;

export type DialectName = keyof typeof DIALECTS;
export const DIALECT_NAMES = Object.keys(DIALECTS) as DialectName[];

const BY_NAME: [RegExp, DialectName][] = [
  [/\.toml$|\/(Pipfile|(Cargo|poetry|uv)\.lock)$/, "toml"],
  [/\.ya?ml$/, "yaml"],
  [/\.properties$/, "properties"],
  [
    /\.(sh|bash|envrc)$|\/\.(bashrc|zshrc|(bash_)?profile)$|\/etc\/(default|sysconfig)\/|\/os-release$/,
    "sh",
  ],
  [/[/.]env$|\/\.env[.-][^/]*$/, "dotenv"],
  [/\/(setup\.cfg|alembic\.ini|buildout\.cfg)$/, "python"],
  [
    /\/(tox\.ini|\.?pytest\.ini|\.?mypy\.ini|\.flake8|\.?pylintrc|\.coveragerc|\.pypirc|pip\.(conf|ini)|\.isort\.cfg)$/,
    "python-raw",
  ],
  [PHP_OWN_NAME, "php"],
  [/[/.]gitconfig$|\/\.gitmodules$|[/.]git\/config$/, "git"],
  [/\/\.?my\.(cnf|ini)$|\/(mysql|mariadb)[^]*\.cnf$/, "mysql"],
  [
    /\.(service|socket|timer|mount|automount|target|path|slice|network|netdev|link|desktop)$|\/systemd\/.*\.conf$/,
    "systemd",
  ],
  [/\/postgresql[^/]*\.conf$|\/postgresql\/.*\/conf\.d\/[^/]*\.conf$/, "postgresql"],
  [/\/sshd?_config(\.d\/.*)?$|\/\.ssh\/(config|conf(ig)?\.d\/.*)$/, "ssh"],
];

const BY_CONTENT: [RegExp, DialectName][] = [
  [/^#!.*sh\b/, "sh"],
  [/^\[PHP\]|^(zend_)?extension *= *"?[\w/.-]+\.(so|dll)\b/m, "php"],
  [/^\[(mysqld|mariadb|mariadbd|client-server)\]/m, "mysql"],
  [/^\[(Unit|Service|Install|Desktop Entry)\]/m, "systemd"],
  [/^\[(remote|branch|submodule) "|^\[(core|user|alias)\]\r?\n\t/m, "git"],
  [/^(Host|Match) +[^\s=:].*\r?\n[ \t]+[A-Z]\w+ +[^\s=:]/m, "ssh"],
  [/^#?(PermitRootLogin|PasswordAuthentication|UsePAM) +[a-z]/m, "ssh"],
  [/^#?(listen_addresses|shared_buffers|max_wal_size|wal_level|work_mem) *=/m, "postgresql"],
  [/^[ \t]*\[[^\]\r\n]+\][ \t]*([#;].*)?$/m, "ini"],
];

function hasOnlyVariables(head: string): boolean {
  let rest = "";
  let at = 0;
  for (const entry of entriesOf({ entryAt: dotenvEntryAt }, head)) {
    if (!/^[ \t]*(export[ \t]+)?\w+=(?![ \t]+[^\s#])/.test(head.slice(entry.start, entry.end))) return false;
    if (/^[^"'].*\s/.test(head.slice(entry.valueStart, entry.valueEnd))) return false;
    rest += head.slice(at, entry.start);
    at = entry.end;
  }
  return !/^[ \t]*[^\s#]/m.test(rest + head.slice(at));
}

/** `key` is the one that is asked for, which is all that a new file can show. */
export async function dialectOf(
  path: string,
  text: string,
  key: string,
  format?: DialectName,
): Promise<Dialect> {
  const name = `/${path.replaceAll("\\", "/").replace(/\.(bak|dist|example|sample|orig|in)$/, "")}`;
  const load = (dialect: DialectName) => DIALECTS[dialect](path, text);
  const named = format ?? BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
  if (named) return await load(named);
  const head = text.length <= 256 * KIB ? text : text.slice(0, nextLine(text, 256 * KIB));
  if (/\.(json[c5]?|xml|plist)$/.test(name) || /^\s*(<[?!a-z]|\{\s*["}])/i.test(head)) {
    throw new RangeError("JSON and XML are not made of lines of keys");
  }
  const shown = BY_CONTENT.find(([pattern]) => pattern.test(head));
  if (shown) return await load(shown[1]);
  if (/\.(ini|cfg|cnf)$/.test(name)) return await load("ini");
  if (!hasOnlyVariables(head)) return plainDialect(text, "guessed");
  const looksLikeEnvironment = head.trim() === ""
    ? /^[A-Z][A-Z\d_]*$/.test(key)
    : /^[ \t]*(export |[A-Z][A-Z\d_]*=|\w+=["'])/m.test(head);
  return looksLikeEnvironment ? await load("dotenv") : plainDialect(text, "mayBeShell");
}
