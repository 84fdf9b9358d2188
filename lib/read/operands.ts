// The names under which files and stdin are given, and whether two are one file.
import { FileError, onFile } from "../base/errors.ts";
import { type FileIdentity, isSameFile, statIfExists } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { toPath } from "../os/paths.ts";
import { areSpellingsOfOne } from "../os/spellings.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { isStdinPath, type Source } from "./sources/source.ts";

export function isStdin(name: string): boolean {
  return name === "-" || isStdinPath(name);
}

/** An operand as a message names it. */
export function labelOf(name: string): string {
  return isStdin(name) ? "standard input" : name;
}

export function identityOf(name: string): FileIdentity | undefined {
  return isStdin(name) ? redirectedFile(0) : onFile(name, () => statIfExists(name, files("read").stat));
}

/** Fails where `path` is the input, by any name or link. Stdin is slow to identify, so a new file does not ask. */
export function refuseIfInput(path: string, input: { name: string; identity?: FileIdentity }): void {
  const output = onFile(path, () => statIfExists(path, files("read").stat));
  if (!output) return;
  if (isSameFile(output, input.identity) || (!isStdin(input.name) && areSpellingsOfOne(path, input.name))) {
    throw new FileError(path, "is the same file as the input");
  }
}

/** Fails where an input is the file that is printed to, which would then be read without end. */
export function refuseIfOutput(name: string, output: FileIdentity | undefined): void {
  if (output && isSameFile(output, identityOf(name))) {
    throw new FileError(labelOf(name), "input file is also the output");
  }
}

export function isPath(source: Source): source is string | URL {
  return (typeof source === "string" || source instanceof URL) && !isStdinPath(source);
}

/** To the library, `-` is a name like any other. */
export function pathOfSource(source: string | URL): string {
  return toPath(source).replace(/^-$/, "./-");
}

/** `-` for stdin, and otherwise its own, where it has one as a File does. */
export function nameOfStream(source: Source): string | undefined {
  if (source === Deno.stdin || isStdinPath(source)) return "-";
  const name = (source as Partial<File> | null)?.name;
  return typeof name === "string" && name !== "" ? name : undefined;
}
