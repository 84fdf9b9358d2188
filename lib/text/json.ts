// Checks the JSON that tools have saved.
import { causeOf, ParseError } from "../base/errors.ts";

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

/** Reads an object that a tool saved with `"version": 1`. `what` names it in an error. */
export function parseVersionedJson(text: string, what: string): Record<string, unknown> {
  let saved: unknown;
  try {
    saved = JSON.parse(text);
  } catch (error) {
    throw new ParseError(`not ${what}: ${causeOf(error)}`);
  }
  if (!isRecord(saved) || !isCount(saved.version)) throw new ParseError(`not ${what}: there is no version`);
  if (saved.version !== 1) {
    throw new ParseError(`this release reads version 1 of ${what}, not version ${saved.version}`);
  }
  return saved;
}
