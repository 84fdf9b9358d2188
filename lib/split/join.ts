// The public side of joining.
import { forCaller } from "../base/errors.ts";
import { readOptions } from "../base/options.ts";
import { folderOf } from "../os/paths.ts";
import { Input } from "../read/input.ts";
import { isStdin } from "../read/operands.ts";
import { sequenceOf } from "../read/sequence.ts";
import type { Source } from "../read/sources/source.ts";
import { plural } from "../text/units.ts";
import { type Manifest, parseManifest } from "./manifest.ts";
import type { SplitProgress } from "./options.ts";
import { findDamage, rebuild } from "./rebuild.ts";

/** Options for {@linkcode joinParts} and {@linkcode checkParts}. */
export interface JoinOptions {
  /** Parts whose lines were distributed round-robin pass through a temporary file here, and by default in the system's place. */
  tempDir?: string;
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Called as the source is rebuilt. */
  onProgress?: (progress: SplitProgress) => void;
}

const TYPES = { tempDir: "string", signal: "object", onProgress: "function" };

/** Reads and checks a manifest of any release. */
export async function readManifest(source: Source): Promise<Manifest> {
  try {
    using input = await Input.open(source, { decompress: true });
    const manifest = await input.parseLines((lines) => parseManifest(lines.join("\n")));
    return { ...manifest, folder: isStdin(input.name) || input.stream ? "" : folderOf(input.name) };
  } catch (error) {
    throw forCaller(error);
  }
}

/** The source's bytes, each chunk valid until the next. */
async function* checkedContent(
  given: string | URL | Manifest,
  { tempDir, signal, onProgress }: JoinOptions,
  needsOrder: boolean,
): AsyncGenerator<Uint8Array> {
  const isPath = typeof given === "string" || given instanceof URL;
  const manifest = isPath ? await readManifest(given) : parseManifest(JSON.stringify(given ?? null));
  if (manifest.dealt && needsOrder) {
    throw new RangeError(
      `the records were dealt ${
        manifest.dealt === "key" ? "by their key" : "at random"
      }, so their order cannot be restored; the parts can only be checked`,
    );
  }
  const damage = await Array.fromAsync(findDamage(manifest, signal));
  if (damage.length === 1) throw damage[0];
  if (damage.length > 1) {
    throw new AggregateError(
      damage,
      `${damage[0].message}, and ${plural(damage.length - 1, "more part")} failed`,
    );
  }
  let bytes = 0;
  for await (const chunk of rebuild(manifest, tempDir)) {
    onProgress?.({ bytes: bytes += chunk.length, totalBytes: manifest.source.size });
    signal?.throwIfAborted();
    yield chunk;
  }
}

/**
 * The file that a manifest's parts were cut from, byte for byte. Each part is checked before the first byte is given,
 * and the stream fails on one that is missing or damaged, or with an `AggregateError` on several. It
 * fails too where the records were `dealt`, since their order is lost.
 *
 * @example
 * ```ts
 * import { joinParts } from "@byteline/byteline/split";
 * import { assertEquals } from "@std/assert";
 *
 * const joined = await new Response(joinParts("fixtures/formats/split-1/orders.json")).text();
 * assertEquals(joined.split(",")[0], "id");
 * ```
 */
export function joinParts(
  manifest: string | URL | Manifest,
  options: JoinOptions = {},
): ReadableStream<Uint8Array> {
  readOptions(options, {}, TYPES);
  return ReadableStream.from(
    sequenceOf(checkedContent(manifest, options, true)).map((chunk) => chunk.slice()),
  );
}

/** Rejects where a part is missing or damaged, as {@linkcode joinParts} does, and writes nothing. */
export async function checkParts(
  manifest: string | URL | Manifest,
  options: JoinOptions = {},
): Promise<void> {
  readOptions(options, {}, TYPES);
  for await (const _ of checkedContent(manifest, options, false));
}
