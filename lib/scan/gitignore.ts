// What git's ignore files name.
import { onFile } from "../base/errors.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files, type FolderEntry } from "../os/files.ts";
import {
  exactPath,
  folderOf,
  inFolder,
  isAbsolute,
  isWindows,
  mayRead,
  nameOf,
  withoutLastSlash,
} from "../os/paths.ts";
import { readLinesSync } from "../read/lines/read_lines.ts";
import { IgnoreRules } from "./ignore_rules.ts";
import type { Ignored } from "./walk.ts";

const IGNORE_FILE = ".gitignore";

/** The rules of one repository, down to one of its folders. */
class GitIgnored implements Ignored {
  /** All patterns so far, as if the root's own file had them: a deeper file can then undo what a higher one says. */
  readonly #rules: IgnoreRules;
  /** From the root to this folder, with a last slash. */
  readonly #prefix: string;

  constructor(rules: IgnoreRules, prefix = "") {
    this.#rules = rules;
    this.#prefix = prefix;
  }

  has(name: string, namesFolder: boolean): boolean {
    return name === ".git" || this.#rules.ignores(this.#prefix + name + (namesFolder ? "/" : ""));
  }

  inside(name: string, path: string, children: FolderEntry[]): GitIgnored {
    const has = (wanted: string) => children.some((child) => child.name === wanted);
    if (has(".git")) return atRoot(path);
    const entered = new GitIgnored(this.#rules, `${this.#prefix}${name}/`);
    return has(IGNORE_FILE) ? entered.withFile(inFolder(path, IGNORE_FILE)) : entered;
  }

  /** A folder on the way to an operand is entered whatever the rules say: the user has asked for it. */
  forcedInto(name: string, path: string): GitIgnored {
    const prefix = `${this.#prefix}${name}/`;
    const rules = this.#rules.followedBy([["", `!/${escaped(prefix)}`]]);
    return new GitIgnored(rules, prefix).withFile(inFolder(path, IGNORE_FILE));
  }

  withFile(path: string): GitIgnored {
    const patterns = linesIn(path).filter((line) => !/^(#|!?\/? *$)/.test(line));
    if (patterns.length === 0) return this;
    const rules = this.#rules.followedBy(patterns.map((pattern) => [pattern, this.#fromRoot(pattern)]));
    return new GitIgnored(rules, this.#prefix);
  }

  #fromRoot(pattern: string): string {
    if (this.#prefix === "") return pattern;
    const [, negation, body] = /^(!?)(.*)$/s.exec(pattern)!;
    const isAnchored = /\/ *[^ ]/.test(body);
    return `${negation}/${escaped(this.#prefix)}${isAnchored ? body.replace(/^\//, "") : `**/${body}`}`;
  }
}

function escaped(path: string): string {
  return path.replace(/[\\*?[]/g, "\\$&");
}

/** As in git, an ignore file that is a symlink is not followed. */
function linesIn(path: string): string[] {
  if (!statIfExists(path, files("read").lstat)?.isFile) return [];
  using file = onFile(path, () => files("read").open(path));
  return readLinesSync(file, { lossless: true }).toArray();
}

/** The folder that a file of git's names, after `label`. */
function pointedTo(path: string, label = ""): string | undefined {
  const [line] = linesIn(path);
  if (!line?.startsWith(label)) return undefined;
  const target = line.slice(label.length).trimEnd();
  return isAbsolute(target) ? target : folderOf(path) + target;
}

/** Where a repository keeps what its worktrees share. In a linked one, or a submodule, `.git` is a file. */
function commonFolderOf(root: string): string {
  const git = inFolder(root, ".git");
  const own = pointedTo(git, "gitdir: ") ?? git;
  return isFolder(own) ? pointedTo(inFolder(own, "commondir")) ?? own : own;
}

function isFolder(path: string): boolean {
  return !!statIfExists(path, files("read").stat)?.isDirectory;
}

/** `core.ignorecase`, which git sets where a repository is made on a file system that ignores case. */
function ignoresCase(config: string[]): boolean {
  let [isInCore, isSet] = [false, false];
  for (const line of config) {
    const [, section, rest] = /^\s*(?:\[([^\]]*)\])?\s*([^#;]*)/.exec(line)!;
    if (section !== undefined) isInCore = section.toLowerCase() === "core";
    const setting = isInCore && /^ignorecase\s*(?:=\s*"?(\w*)"?\s*)?$/i.exec(rest);
    if (setting) isSet = !/^(false|no|off|0|)$/i.test(setting[1] ?? "true");
  }
  return isSet;
}

function atRoot(folder: string): GitIgnored {
  const common = commonFolderOf(folder);
  const local = isFolder(common)
    ? new GitIgnored(new IgnoreRules(ignoresCase(linesIn(inFolder(common, "config"))))).withFile(
      inFolder(common, "info/exclude"),
    )
    : new GitIgnored(new IgnoreRules(isWindows()));
  return local.withFile(inFolder(folder, IGNORE_FILE));
}

/** The rules for a folder: those of its repository, or else its own. */
export function gitIgnoredUnder(folder: string): Ignored {
  const names: string[] = [];
  let root = Deno.realPathSync(exactPath(folder));
  while (!statIfExists(inFolder(root, ".git"), Deno.lstatSync)) {
    if (nameOf(root) === "") return atRoot(folder);
    names.unshift(nameOf(root));
    root = withoutLastSlash(folderOf(root));
    // One question, and not one for each folder above.
    if (!mayRead(root)) Deno.permissions.requestSync({ name: "read" });
  }
  let ignored = atRoot(root);
  for (const name of names) {
    root = inFolder(root, name);
    ignored = ignored.forcedInto(name, root);
  }
  return ignored;
}
