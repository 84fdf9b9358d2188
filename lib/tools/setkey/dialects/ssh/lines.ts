// The lines of OpenSSH's configs. `Host` and `Match` lines start the sections.
import { type Entry, headerOf, lineEnd, type Slot, trimmedEnd, Unwritable } from "../../dialect.ts";
import { entryBy } from "../ini.ts";

/** Former names that OpenSSH still takes. */
const ALIASES = new Map(Object.entries({
  challengeresponseauthentication: "kbdinteractiveauthentication",
  skeyauthentication: "kbdinteractiveauthentication",
  dsaauthentication: "pubkeyauthentication",
  pubkeyacceptedkeytypes: "pubkeyacceptedalgorithms",
  hostbasedacceptedkeytypes: "hostbasedacceptedalgorithms",
  hostbasedkeytypes: "hostbasedacceptedalgorithms",
  keepalive: "tcpkeepalive",
}));
const ONE_WORD =
  /^(?:identity(?:file|agent)|certificatefile|controlpath|user|banner|chrootdirectory|hostkey|pidfile)$/i;
/** These take the rest of the line as it stands, with quotes and `#`. */
const COMMAND = /^(?!permit)\w+command$/i;

export function foldKey(key: string): string {
  return ALIASES.get(key.toLowerCase()) ?? key.toLowerCase();
}

const lineAt = entryBy({
  key: /[ \t]*([a-z\d]+)([ \t]*=[ \t]*|[ \t]+)/iy,
  value: /(?:"[^"\r\n]*"|(?![ \t]#)[^\r\n])*/y,
  read: (spelling) => spelling,
});

export function entryAt(text: string, at: number, section: string): Entry | undefined {
  const entry = lineAt(text, at, section);
  if (entry?.key === undefined) return entry;
  if (/^(host|match)$/i.test(entry.key)) return headerOf(text, at, `${entry.key} ${entry.value}`);
  if (COMMAND.test(entry.key)) {
    const valueEnd = trimmedEnd(text, entry.valueStart, lineEnd(text, entry.valueStart));
    return { ...entry, valueEnd, value: text.slice(entry.valueStart, valueEnd) };
  }
  const word = (ONE_WORD.test(entry.key) ? /^"([^"]*)"$/ : /^"([^"\s]*)"$/).exec(entry.value)?.[1];
  return { ...entry, value: word ?? entry.value };
}

/** A value may be several words, so it is written as it is given, unless it has to be one. */
export function spell(value: string, { key }: Slot): string {
  if (/^$|^[\s#=]|\s$/.test(value) || (value.includes("#") && !COMMAND.test(key))) {
    throw new Unwritable("ssh would drop a part of it, or find no value");
  }
  if (ONE_WORD.test(key) && /[\s']/.test(value)) {
    if (/["\\]/.test(value)) throw new Unwritable('ssh acts on " and \\ in quotes');
    return `"${value}"`;
  }
  if (/["']/.test(value.replace(/\\.|"[^"]*"|'[^']*'/g, ""))) {
    throw new Unwritable("it has an unclosed quote");
  }
  return value;
}
