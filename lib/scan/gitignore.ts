// What git's ignore files name.
import ignore, { type Ignore } from "ignore";
import { onFile } from "../base/errors.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files, type FolderEntry } from "../os/files.ts";
import { exactPath, folderOf, inFolder, isWindows, nameOf, withoutLastSlash } from "../os/paths.ts";
import { readLinesSync } from "../read/read_lines.ts";
import type { Ignored } from "./walk.ts";

const IGNORE_FILE = ".gitignore";

/** The rules of one repository, down to one of its folders. */
class GitIgnored implements Ignored {
  /** All patterns so far, as if the root's own file had them: a deeper file can then undo what a higher one says. */
  readonly #rules: Ignore;
  /** From the root to this folder, with a last slash. */
  readonly #prefix: string;

  constructor(rules: Ignore = noRules(), prefix = "") {
    this.#rules = rules;
    this.#prefix = prefix;
  }

  has(name: string, isFolder: boolean): boolean {
    return name === ".git" || this.#rules.ignores(this.#prefix + name + (isFolder ? "/" : ""));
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
    const rules = noRules().add(this.#rules).add(`!/${escaped(prefix)}`);
    return new GitIgnored(rules, prefix).withFile(inFolder(path, IGNORE_FILE));
  }

  withFile(path: string): GitIgnored {
    const patterns = linesIn(path).filter((line) => !/^(#|!?\/? *$)/.test(line));
    if (patterns.length === 0) return this;
    const rules = noRules().add(this.#rules).add(patterns.map((pattern) => this.#fromRoot(pattern)));
    return new GitIgnored(rules, this.#prefix);
  }

  #fromRoot(pattern: string): string {
    if (this.#prefix === "") return pattern;
    const [, negation, body] = /^(!?)(.*)$/s.exec(pattern)!;
    const isAnchored = /\/ *[^ ]/.test(body);
    return `${negation}/${escaped(this.#prefix)}${isAnchored ? body.replace(/^\//, "") : `**/${body}`}`;
  }
}

function noRules(): Ignore {
  return ignore({ ignorecase: isWindows(), allowRelativePaths: true });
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

function atRoot(folder: string): GitIgnored {
  const git = inFolder(folder, ".git");
  const hasInfo = statIfExists(git, files("read").stat)?.isDirectory;
  const local = hasInfo ? new GitIgnored().withFile(inFolder(git, "info/exclude")) : new GitIgnored();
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
  }
  let ignored = atRoot(root);
  for (const name of names) {
    root = inFolder(root, name);
    ignored = ignored.forcedInto(name, root);
  }
  return ignored;
}
