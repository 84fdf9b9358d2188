// -P on the rules of Debian's logcheck and fail2ban, judged by GNU grep. The packages are fetched, and not installed.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { gnuMatches, ourMatches } from "../support/perl.ts";
import { Sandbox } from "../support/sandbox.ts";

/** A line that a rule may well match: its plain text, with something for each class. */
function lineLike(rule) {
  const samples = { digit: "12", alnum: "ab1", alpha: "ab", xdigit: "1f", space: " " };
  const syslogHead = /^\^\(?\\w\{3\}.*? \[[^ ]*\]\+ /;
  return rule.replace(syslogHead, "Jan  2 03:04:05 host ")
    .replace(/\[\^[^\]]*\]+[+*]?|\\S[+*]?|\.[+*]/g, "x")
    .replace(/\[[^[\]]*\[:(\w+):\][^\]]*\][+*]?/g, (_, name) => samples[name] ?? "a")
    .replace(/\[0-9\][+*]?|\\d[+*]?/g, "7").replace(/\(([^()|]*)\|[^()]*\)\??/g, "$1")
    .replace(/\\(.)|[$^]|[()]\??/g, "$1");
}

function fail2banRules(filters) {
  const lines = filters.split("\n").filter((line) => !line.trimStart().startsWith("#"));
  return lines.flatMap((line) => /^(?:[\w-]+\s*=)?\s*(\^.*)/.exec(line)?.[1] ?? []).map((rule) =>
    rule.replace(/<(HOST|ADDR)>/, "(?P<host>[\\w.:-]+)").replace(/<\/?F-[\w-]+\/?>/g, "")
      .replace(/%\([\w/-]+\)s|(?<!\?P?)<[\w/-]+>/g, ".*?").replaceAll("%%", "%")
  );
}

Deno.test("real rules select the lines, and give the matches, that they do in GNU grep", async () => {
  using box = new Sandbox();
  const fetched = await box.shell(
    `get() { apt-get download logcheck-database fail2ban; }; get || { apt-get update && get; }
    for package in *.deb; do dpkg -x $package .; done; cat etc/logcheck/*/* > logcheck; cat etc/fail2ban/filter.d/*.conf > fail2ban
    find usr -type f -path '*/files/logs/*' | sort | xargs cat > logs`,
  );
  const logcheck = box.text("logcheck").split("\n").filter((line) => /^[^#]/.test(line));
  const rules = [...new Set([...logcheck, ...fail2banRules(box.text("fail2ban"))])];
  assert(rules.length > 1000, fetched.stderr);
  const logged = box.text("logs").match(/^[^#\s].{0,300}/gm);
  let matched = 0;
  for (const [index, rule] of rules.entries()) {
    const text = `${
      [...rules.slice(Math.max(0, index - 3), index + 4).map(lineLike), ...logged].join("\n")
    }\n`;
    box.write("text", text);
    const theirs = gnuMatches(rule, "", box.path("text"));
    if (!theirs) continue;
    if (/(?<!\\)\(\?\(/.test(rule)) {
      assertThrows(() => ourMatches(rule, "", text), Error, "a conditional group is not supported");
      continue;
    }
    assertEquals(ourMatches(rule, "", text), theirs, rule);
    matched += theirs.lines === "" ? 0 : 1;
  }
  console.log(`${rules.length} rules, of which ${matched} matched a line`);
  assert(matched > rules.length / 5);
});
