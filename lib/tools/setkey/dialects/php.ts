// PHP's INI files: php.ini, and those that programs read with parse_ini_file.
import { type Dialect, entriesOf, likeOld, lineNumberAt } from "../dialect.ts";
import { entryBy } from "./ini.ts";

/** The words that PHP turns into "1" or "". */
export const PHP_KEYWORD = /^(?:null|yes|no|true|false|on|off|none)$/i;
const MAY_BE_CONSTANT = /^(?:[A-Z][A-Z\d]*_\w+|INF|NAN)$/;

/** Whether a word such as Off is meant as a switch here, and not as text. */
export function holdsSwitch(old: string): boolean {
  return PHP_KEYWORD.test(old) || /^\d*$/.test(old);
}

/** Such as `E_ALL & ~(E_NOTICE | 8)`, which is meant to be evaluated, and in quotes would be 0. */
function isErrorLevel(value: string): boolean {
  if (!/^(?:[\d\s()&|^~!]|\bE_[A-Z_]+)*$/.test(value) || !value.includes("E_")) return false;
  let shape = value.replace(/\w+/g, "0").replace(/\s/g, "");
  for (let before = ""; shape !== before;) {
    [before, shape] = [shape, shape.replace(/[~!]0|0[&|^]0|\(0\)/, "0")];
  }
  return shape === "0";
}

function spell(value: string, old: string): string {
  if (isErrorLevel(value)) return value;
  const isBare = PHP_KEYWORD.test(value)
    ? holdsSwitch(old)
    : /^[\w./:@,+*-]*$/.test(value) && !MAY_BE_CONSTANT.test(value);
  return likeOld(old, {
    "": isBare && value,
    '"': !value.includes("\\") && !value.includes("${") && `"${value.replaceAll('"', '\\"')}"`,
    "'": value !== "" && !value.includes("'") && `'${value}'`,
  }) ?? `"${value.replace(/["\\$]/g, "\\$&")}"`;
}

const isConditional = (section: string): boolean => /^(PATH|HOST)=/i.test(section);

const PHP: Dialect = {
  name: "php",
  sections: "optional",
  keyPattern: /^(?!(?:null|yes|no|true|false|on|off|none)$)[\w.-]+(?:\[\w*\])?$/i,
  separator: " = ",
  mergesSections: true,
  isConditional,
  homeOf: () => ({ section: "" }),
  repeats: (key) => /\[\]$|^(zend_)?extension$/.test(key) ? "list" : "unknown",
  spell: (value, { old }) => spell(value, old),
  entryAt: entryBy({
    key: /[ \t]*([^\s;#=](?:[^=;\r\n]*[^\s=;])?)([ \t]*=(?:(?=[ \t]+;)|[ \t]*))/y,
    value: /(?:"(?:\\"(?![\r\n]|$)|\\\\|[^"])*"|'[^']*'|[^;\r\n])*/y,
    read: (spelling) =>
      spelling.replace(
        /"((?:\\[^]|[^"])*)"|'([^']*)'/g,
        (_, double?: string, single?: string) => single ?? double!.replace(/\\(["\\$])/g, "$1"),
      ),
  }),
};

/** To PHP itself, an ordinary header means nothing: it neither holds its keys nor ends a conditional section. */
function ownConfig(text: string): Dialect {
  const entryAt: Dialect["entryAt"] = (text, at, section) => {
    const entry = PHP.entryAt(text, at, section);
    return entry && isConditional(section) && !isConditional(entry.section) ? { ...entry, section } : entry;
  };
  return {
    ...PHP,
    entryAt,
    spellHeader(section) {
      if (isConditional(section) || !/^\s*\[(PATH|HOST)=/im.test(text)) return `[${section}]`;
      throw new RangeError(
        `[${section}] would come after a conditional section, and hold only there; leave out --section`,
      );
    },
    overrideOf(section, key, at) {
      if (isConditional(section) || PHP.repeats(key) === "list") return undefined;
      const last = entriesOf({ entryAt }, text).filter((it) => it.key === key && !isConditional(it.section))
        .toArray().at(-1);
      if (!last || last.start < at || last.section === section) return undefined;
      return { where: `line ${lineNumberAt(text, last.start)}`, key, value: last.value };
    },
  };
}

export const PHP_OWN_NAME = /\/(php[^/]*\.ini[^/]*|\.user\.ini)$|\/php\/.*\.ini$/;

export function phpDialect(path: string, text: string): Dialect {
  return PHP_OWN_NAME.test(`/${path.replaceAll("\\", "/")}`) || /^\[PHP\]/m.test(text)
    ? ownConfig(text)
    : PHP;
}
