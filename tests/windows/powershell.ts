// The launchers for PowerShell, tried with its build for this machine: a tool gets what a program would get.
import { assertEquals, assertMatch } from "@std/assert";
import { powerShellDispatcher, powerShellLauncher } from "../../tools/tasks/powershell.ts";
import { needs } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { TOOLS } from "../support/tools.ts";

const SHOW = `const input = Deno.args.includes("-") ? await new Response(Deno.stdin.readable).text() : "";
  console.log(JSON.stringify(Deno.args.slice(1)) + input.trim());
  Deno.exit(Deno.args.includes("fail") ? 7 : 0);`;

const TYPED = [
  "^error 'error|warn' 'a&b' '%OS%' é",
  `'' 'a "b"' 'c d\\' "$name" $name`,
  "-e -- -x -- y",
  "-f 3,1 item,note 007,1MB --fields=a,b",
  "007 1MB 1e3 1.10 0x10 -5 +2",
  "-d: x -d:y -n3",
  "$list (1 + 2) $null last",
  "first @list",
  "-f `\n  3,1 -- -x",
];

async function run(lines) {
  using box = new Sandbox({ "it’s é/show.js": SHOW });
  const script = box.path("it’s é/show.js");
  box.write("bl-cat.ps1", powerShellLauncher(TOOLS.cat, script));
  box.write("bl.ps1", powerShellDispatcher("bl", [TOOLS.cat], () => script));
  const direct = `& '${Deno.execPath()}' run 'it’’s é/show.js' mark`;
  box.write(
    "run.ps1",
    `Set-StrictMode -Version 3; $name = 'x y'; $list = 'a', 'b c'\n${lines(direct).join("\n")}`,
  );
  return await box.exec(["pwsh", "-NoProfile", "-File", "run.ps1"], "", {
    DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: "1",
  });
}

Deno.test("arguments arrive as they were typed", needs("pwsh"), async () => {
  const printedBy = async (commandOf) => {
    const { stdout, stderr } = await run((direct) => TYPED.map((args) => `${commandOf(direct)} ${args}`));
    return [...stdout.trim().split("\n"), stderr];
  };
  const expected = await printedBy((direct) => direct);
  assertEquals(expected.length, TYPED.length + 1);
  assertEquals(await printedBy(() => "./bl-cat.ps1"), expected);
  assertEquals(await printedBy(() => "& './bl.ps1' cat"), expected);
});

Deno.test("input, the exit code and NODE_OPTIONS", needs("pwsh"), async () => {
  const { stdout, stderr } = await run(() => [
    "$env:NODE_OPTIONS = '--require ./none'",
    "'é' | ./bl-cat.ps1 -",
    "./bl-cat.ps1 -s0.5 | Write-Output",
    "./bl.ps1 cat fail; $LASTEXITCODE; $env:NODE_OPTIONS",
  ]);
  assertEquals(stdout, '["-"]é\n["-s0.5"]\n["fail"]\n7\n--require ./none\n');
  assertMatch(stderr, /^(warning: PowerShell passes this on as text.*\n){2}$/);
});
