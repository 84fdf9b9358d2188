// A .env file is read by Node's dotenv, by python-dotenv and by shells, so a value has to mean the same to all.
import dotenv from "dotenv";
import { type Dialect, likeOld, Unwritable } from "../dialect.ts";
import { dotenvEntryAt, SHELL, spellings } from "./variables.ts";

/** What python-dotenv acts on even in single quotes. */
const PYTHON_DIFFERS: [RegExp, string][] = [
  [/\$\{.*\}/, "expand ${...}"],
  [/\\\\/, "read \\\\ as one backslash"],
  [/\\$/, "miss the quote after the last backslash"],
];

export const DOTENV: Dialect = {
  name: "dotenv",
  sections: "never",
  isCaseSensitive: true,
  repeats: () => "lastWins",
  keyPattern: /^[\w.-]+$/,
  entryAt: dotenvEntryAt,
  parser: {
    valuesOf: (text) =>
      Object.entries(dotenv.parse(text)).map(([key, value]) => ({
        path: [key],
        place: "",
        kind: "text",
        value,
      })),
    pathOf: (_, key) => [key],
  },
  spell(value, { old, isBeforeComment }) {
    // Some versions of python-dotenv take the comment after an empty value for the value.
    const spelling = likeOld(value === "" && isBeforeComment ? '""' : old, spellings(value));
    if (spelling === undefined) {
      throw new Unwritable(
        "a shell would need an escape in it that the dotenv libraries do not all know",
        "--format sh writes it for a shell alone",
      );
    }
    const difference = PYTHON_DIFFERS.find(([pattern]) => pattern.test(value))?.[1];
    if (!difference) return spelling;
    throw new Unwritable(
      `python-dotenv would ${difference}`,
      "--format sh writes it for a shell and Node's dotenv",
    );
  },
  noteOnReading(text, entry, value) {
    const inShell = SHELL.entryAt(text, entry.start, "");
    if (inShell?.key === undefined || inShell.doubt || inShell.value.replace(/\r\n?/g, "\n") === value) {
      return;
    }
    return `'${entry.key}' is given as Node's dotenv reads it; a shell differs, and --format sh gives its reading`;
  },
};
