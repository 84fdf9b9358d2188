// Edits a file in place, with a tool's messages and signals.
import { blame, causeOf } from "../base/errors.ts";
import type { FormatOptions } from "../encoding/format.ts";
import type { Guess } from "../encoding/guess.ts";
import { type EncodingSurvey, surveyEncoding } from "../read/bytes/encoding_survey.ts";
import { RawText } from "../read/bytes/raw_text.ts";
import { doubtError, guess, prepareGuessing } from "../read/notes.ts";
import { isStdin, labelOf } from "../read/operands.ts";
import type { WriterSync } from "../write/buffered_writer.ts";
import { Digest } from "../write/digest.ts";
import { editFile, type Original, type Producer } from "../write/edit_file.ts";
import { notesOn } from "./input.ts";
import { warn } from "./output.ts";
import { warningsOf } from "./output_file.ts";
import { exitOnSignal } from "./signals.ts";

export function noteWait(path: string): () => void {
  return () => warn(`${path}: waiting for another program's lock`);
}

/** {@linkcode editFile}, whose failures carry the file's name. */
export async function editInPlace(path: string, produce: Producer, { create = false } = {}): Promise<void> {
  try {
    if (isStdin(path)) throw new Error("only a regular file can be edited in place");
    exitOnSignal();
    await editFile(path, { create, onWait: noteWait(path), onWarning: warningsOf(path) }, produce);
  } catch (error) {
    throw blame(labelOf(path), error);
  }
}

/** How a text is to be read while it is edited. */
export interface Reading extends EncodingSurvey {
  /** The encoding of the lines that are not UTF-8, where there are any. */
  legacyEncoding?: string;
}

export type TextProducer = (original: Original, target: WriterSync, reading: Reading) => unknown;

/** {@linkcode editInPlace} for text. Where its encoding is unclear, the edit must be the same in every likely one. */
export function editText(
  path: string,
  { encoding, raw, delimiter, loneCr }: FormatOptions,
  produce: TextProducer,
  options?: { create: boolean },
): Promise<void> {
  // A tool's other flags could be mistaken for options of the reader.
  const flags = { encoding, raw, delimiter, loneCr };
  return editInPlace(path, async (original, target) => {
    await prepareGuessing();
    const survey = await surveyEncoding(await RawText.open(original.open(), flags), flags, guess);
    const { guess: found } = survey;
    const under = (legacyEncoding: string | undefined, to: WriterSync) =>
      produce(original, to, { ...survey, legacyEncoding });
    if (found?.unreadable) throw doubtError(found);
    if (found && (!found.encoding || found.candidates.length > 1)) await assertSameUnderAll(found, under);
    if (found?.encoding) notesOn(path).fallback(found.encoding);
    await under(found?.candidates[0], target);
  }, options);
}

async function assertSameUnderAll(
  found: Guess,
  produce: (encoding: string, target: WriterSync) => unknown,
): Promise<void> {
  const outcomes = new Set<string>();
  // The file may be in an encoding that nobody thought of, and the simplest reading stands for those.
  for (const encoding of new Set([...found.candidates, found.encoding ?? "windows-1252"])) {
    const digest = new Digest();
    try {
      await produce(encoding, digest);
      outcomes.add((await digest.finish()).sha256);
    } catch (error) {
      outcomes.add(causeOf(error));
    }
  }
  if (outcomes.size > 1) throw doubtError(found);
}
