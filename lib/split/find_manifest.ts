// Finds a manifest that was given among its own parts, as `unsplit parts/*` does.
import { ParseError } from "../../mod.ts";
import { onFile } from "../base/errors.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { statIfExists } from "../os/file_identity.ts";
import { folderOf, inFolder } from "../os/paths.ts";
import { readAt } from "../read/source.ts";
import { type Manifest, parseManifest } from "./manifest.ts";

/** Parts may be JSON too, and large, so only a file that starts like this is read whole. */
const MANIFEST_START = /^\s*\{\s*"version"\s*:\s*\d+\s*,\s*"source"\s*:\s*\{\s*"name"/;

function manifestIn(path: string): Manifest | undefined {
  using file = Deno.openSync(path);
  if (!MANIFEST_START.test(decodeUtf8(readAt(file, 0, new Uint8Array(128))))) return undefined;
  try {
    return parseManifest(Deno.readTextFileSync(path));
  } catch (error) {
    // It may be the first part of a manifest that was itself split.
    if (error instanceof ParseError) return undefined;
    throw error;
  }
}

/** The first of these regular files that is the manifest of any other, and those that it does not list. */
export function findManifest(paths: string[]): { path: string; strangers: string[] } | undefined {
  for (const path of paths) {
    const manifest = onFile(path, () => manifestIn(path));
    if (!manifest) continue;
    const parts = manifest.parts.map(({ name }) => inFolder(folderOf(path), name));
    const listed = new Set(parts.filter((part) => statIfExists(part)).map((part) => Deno.realPathSync(part)));
    const others = paths.filter((other) => other !== path);
    const strangers = others.filter((other) => !listed.has(Deno.realPathSync(other)));
    if (strangers.length < others.length) return { path, strangers };
  }
}
