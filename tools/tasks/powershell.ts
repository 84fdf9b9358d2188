// The scripts that start installed commands from PowerShell, where a batch file would have cmd read the arguments again.
import type { Tool } from "../../lib/cli/tool.ts";
import { LAUNCHER_MARK, SAVED_NODE_OPTIONS } from "../../lib/os/launcher_mark.ts";
import { SIGNATURE } from "./completions.ts";
import { windowsFlags } from "./permissions.ts";
import { RUN } from "./shell_start.ts";

/** What PowerShell does to text between a script and a pipe or file would undo these tools' work. */
const MOVERS_OF_BYTES = ["cat", "eol", "split", "unsplit", "sponge", "logger"];

/** PowerShell takes curly quotes for straight ones. */
function quoted(text: string): string {
  return `'${text.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
}

/** Without a BOM, Windows PowerShell reads a script in the ANSI code page. It leaves the arguments in `$words`. */
const HEAD = `\ufeff# ${SIGNATURE}
using namespace System.Management.Automation.Language
Set-StrictMode -Off
$movesBytes = $false

# A script's arguments lack '--', have lists for 3,1 and numbers for 007, and have -s0.5 in two. The statement tells.
$statement = $MyInvocation.Statement
if (-not $statement -and $MyInvocation.Line) { $statement = $MyInvocation.Line.Substring($MyInvocation.OffsetInLine - 1) }
$call = [Parser]::ParseInput("$statement", [ref]$null, [ref]$null).Find({ $args[0] -is [CommandAst] }, $true)
function Get-Typed($node, $value) {
  if ($node -is [ArrayLiteralAst]) {
    (0..($node.Elements.Count - 1) | ForEach-Object { Get-Typed $node.Elements[$_] $value[$_] }) -join ','
  } elseif ($node.GetType() -eq [ConstantExpressionAst]) { $node.Extent.Text } else { $value }
}
$words = @(); $used = 0; $optionEnd = -1
foreach ($node in $call.CommandElements | Select-Object -Skip 1) {
  if ($node.Splatted) { break }
  if ($node -is [CommandParameterAst]) {
    if ($node.Extent.Text -eq '--') { $words += '--'; continue }
    $words += "$($args[$used++])"
    $optionEnd = $node.Extent.StartOffset + $words[-1].Length
    if (-not $node.Argument) { continue }
    $node = $node.Argument
  }
  $typed = @(Get-Typed $node $args[$used++])
  if ($node.Extent.StartOffset -eq $optionEnd) { $words[-1] += "$typed" } else { $words += $typed }
}
for (; $used -lt $args.Count; $used++) { $words += $args[$used] }
`;

/** Sets `$start` to Deno's arguments before the user's. */
function choose(tool: Tool, script: string): string {
  const start = [...RUN.split(" "), ...windowsFlags(tool), script, LAUNCHER_MARK].map(quoted);
  return `$start = ${start.join(", ")}${MOVERS_OF_BYTES.includes(tool.name) ? "; $movesBytes = $true" : ""}`;
}

function tail(): string {
  return `
$isRedirected = $call.Redirections | Where-Object { $_.FromStream -in 'Output', 'All' }
if ($movesBytes -and ($isRedirected -or $MyInvocation.ExpectingInput -or $MyInvocation.PipelineLength -gt 1)) {
  [Console]::Error.WriteLine('warning: PowerShell passes this on as text, with its own line ends; for exact bytes, use cmd')
}
$deno = ${quoted(Deno.execPath())}
if (-not (Test-Path -LiteralPath $deno)) { $deno = 'deno' }
$nodeOptions = $env:NODE_OPTIONS; $consoleEncoding = [Console]::OutputEncoding
$OutputEncoding = [Text.UTF8Encoding]::new($false)
try {
  # Deno would obey it.
  $env:${SAVED_NODE_OPTIONS} = $nodeOptions; $env:NODE_OPTIONS = $null
  # A host without a console has no encoding to set.
  try { [Console]::OutputEncoding = $OutputEncoding } catch [IO.IOException] { $consoleEncoding = $null }
  if ($MyInvocation.ExpectingInput) { $input | & $deno @start @words } else { & $deno @start @words }
} finally {
  $env:NODE_OPTIONS = $nodeOptions; $env:${SAVED_NODE_OPTIONS} = $null
  if ($consoleEncoding) { [Console]::OutputEncoding = $consoleEncoding }
}
exit $LASTEXITCODE
`;
}

export function powerShellLauncher(tool: Tool, script: string): string {
  return `${HEAD}${choose(tool, script)}${tail()}`;
}

/** What names no tool is left to the batch file, which gets only plain words. */
export function powerShellDispatcher(
  command: string,
  tools: Tool[],
  scriptOf: (name: string) => string,
): string {
  return `${HEAD}switch -CaseSensitive ("$($words[0])") {
  ${tools.map((tool) => `${quoted(tool.name)} { ${choose(tool, scriptOf(tool.name))} }`).join("\n  ")}
  default {
    & (Join-Path $PSScriptRoot ${
    quoted(`${command}.cmd`)
  }) @(@($words | Select-Object -First 2) -replace '[^\\w-]', '_')
    exit $LASTEXITCODE
  }
}
$words = @($words | Select-Object -Skip 1)${tail()}`;
}
