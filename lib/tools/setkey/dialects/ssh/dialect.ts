// OpenSSH's configs. In a client's, the first value wins. In a server's, so it does, but a `Match` wins over the rest.
import { folderOf, nameOf } from "../../../../os/paths.ts";
import { type Dialect, entriesOf, type Override, Unwritable } from "../../dialect.ts";
import { lowerCase } from "../ini.ts";
import { entryAt, foldKey, spell } from "./lines.ts";
import { firstSetting, holdsEverywhere, overlap, type Query } from "./precedence.ts";

const LIST =
  /^(?:include|subsystem|(?:local|remote|dynamic)forward|(?:send|accept)env|(?:allow|deny)(?:users|groups))$/i;
const REPEATABLE = /^(?:identityfile|certificatefile|hostkey|hostcertificate|listenaddress)$/i;

function foldName(section: string): string {
  return section.replace(/^host\s+/i, "").replace(/^match\s+\S+/i, lowerCase).replace(/\s+/g, " ");
}

const SHARED = {
  name: "ssh",
  sections: "optional",
  mergesSections: true,
  keyPattern: /^(?!(host|match)$)[a-z\d]+$/i,
  separator: " ",
  foldKey,
  entryAt,
} as const;

const repeats: Dialect["repeats"] = (key) =>
  LIST.test(key) ? "list" : REPEATABLE.test(key) ? "allowed" : "firstWins";

type Search = (key: string, end: number, overlapOf: Query["overlapOf"]) => Override | undefined;

function client(text: string, search: Search): Dialect {
  return {
    ...SHARED,
    repeats,
    spell,
    foldSection: (section) => holdsEverywhere(section) ? "" : foldName(section),
    isConditional: (section) => !holdsEverywhere(section),
    spellHeader: (section) => /^(host|match)\s/i.test(section) ? section : `Host ${section}`,
    homeOf(key) {
      // Above the sections, a default would win over what they set.
      const isSetForSome = entriesOf({ entryAt }, text).some((entry) =>
        foldKey(entry.key ?? "") === foldKey(key)
      );
      return isSetForSome ? { section: "*", isAtEnd: true } : { section: "" };
    },
    overrideOf: (section, key, at) => search(key, at, (other) => overlap(other, section)),
  };
}

function server(text: string, search: Search): Dialect {
  return {
    ...SHARED,
    repeats: (key) => /^port$/i.test(key) ? "allowed" : repeats(key),
    spell(value, slot) {
      const name = RegExp.escape(value.split(/\s/)[0]);
      const addsSubsystem = slot.old === "" && foldKey(slot.key) === "subsystem";
      if (addsSubsystem && new RegExp(`^\\s*subsystem\\s+${name}\\s`, "im").test(text)) {
        throw new Unwritable("sshd takes each subsystem once", "--match OLD replaces it");
      }
      return spell(value, slot);
    },
    foldSection: foldName,
    isConditional: (section) => section !== "",
    spellHeader(section) {
      if (/^match\s/i.test(section)) return section;
      throw new RangeError("sshd's sections start with Match, as in 'Match User git'");
    },
    homeOf: () => ({ section: "" }),
    overrideOf(section, key, at) {
      if (/^port$/i.test(key)) return undefined;
      const inMatch = search(
        key,
        section ? at : Infinity,
        (other) => other ? overlap(other, section) : "never",
      );
      if (section || inMatch?.value !== undefined) return inMatch;
      return search(key, at, (other) => other ? "never" : "surely");
    },
  };
}

export function sshDialect(path: string, text: string): Dialect {
  const folder = (folderOf(path) || ".").replace(/[\\/]\w+\.d[\\/]?$/, "");
  const search: Search = (key, end, overlapOf) =>
    repeats(key) === "firstWins"
      ? firstSetting(text, end, { key: foldKey(key), overlapOf, folder })
      : undefined;
  const isServer = /sshd_config/.test(path) ||
    (!/ssh_config|\.ssh[\\/]/.test(path) && nameOf(path) !== "config" && !/^[ \t]*host[ \t=]/im.test(text) &&
      text !== "");
  return (isServer ? server : client)(text, search);
}
