// How often copybench's verdicts are right in real runs.
import { join } from "@std/path";
import { median } from "simple-statistics";
import { removeQuietly } from "../../lib/os/file_identity.ts";
import { fromUtf8 } from "../support/data.ts";
import { BENCH_DIR, MIB, sourceTree, text } from "./corpus.ts";
import { installed } from "./measure.ts";

const REPEATS = 10;

function output([program, ...args]) {
  const { success, stdout, stderr } = new Deno.Command(program, { args }).outputSync();
  if (!success) throw new Error(`${program} failed: ${fromUtf8(stderr)}`);
  return fromUtf8(stdout);
}

const copybench = (...args) =>
  JSON.parse(output(installed("copybench", "--json", "--dir", BENCH_DIR, ...args)));
const versus = (commands) => commands.flatMap((command) => ["--vs", command]);
const programsOf = ({ results }) => results.filter(({ external, isAdvised }) => external && !isAdvised);
const howOften = (test) => `${Array.from({ length: REPEATS }, test).filter(Boolean).length} of ${REPEATS}`;

const ONLY_PROGRAMS = ["--strategies", "auto"];

function againstHyperfine(folder) {
  Deno.mkdirSync(folder, { recursive: true });
  const [source, target, saved] = ["source", "target", "hyperfine.json"].map((name) => join(folder, name));
  Deno.copyFileSync(text(64 * MIB), source);
  const commands = [
    "cp {src} {dst}",
    ...["4K", "64K", "16M"].map((size) => `dd status=none bs=${size} if={src} of={dst}`),
  ];
  const [ours] = programsOf(
    copybench(source, "--dir", folder, "--time", "6", ...ONLY_PROGRAMS, ...versus(commands)),
  );
  const filled = commands.map((command) => command.replace("{src}", source).replace("{dst}", target));
  output([
    "hyperfine",
    "-N",
    "-w1",
    "-r15",
    "--prepare",
    `rm -f ${target}`,
    "--export-json",
    saved,
    ...filled,
  ]);
  const { results } = JSON.parse(Deno.readTextFileSync(saved));
  removeQuietly(folder);
  const ratio = results[commands.indexOf(ours.strategy)].median / Math.min(...results.map((it) => it.median));
  return `${ours.strategy} (${ours.outcome}), which takes ${ratio.toFixed(2)} of hyperfine's best time`;
}

/** Each gives what was seen, and what is to be reached. */
export const VERDICTS = {
  "verdict: one of eight identical commands is called slower": () => [
    howOften(() =>
      programsOf(
        copybench(
          "--size",
          "8M",
          "--time",
          "3",
          ...ONLY_PROGRAMS,
          ...versus(Array(8).fill("cp {src} {dst}")),
        ),
      )
        .some(({ tiedWithBest }) => !tiedWithBest)
    ),
    "at most 1",
  ],
  "verdict: --compare flags a row with nothing changed": () => {
    const args = [
      "--size",
      "16M",
      "--time",
      "2",
      "--strategies",
      "native,block,sendfile",
      "--buffers",
      "64K,256K,1M",
    ];
    const saved = join(BENCH_DIR, "earlier.json");
    return [
      howOften(() => {
        Deno.writeTextFileSync(saved, JSON.stringify(copybench(...args)));
        return copybench(...args, "--compare", saved).results.some(({ change }) => change?.beyondNoise);
      }),
      "at most 1",
    ];
  },
  "verdict: a command with 30% more work is called slower": () => {
    // In proportion, since the race may be on a part of the file.
    const doing = (eighths) =>
      `sh -c 'cat "$0" > "$1"; head -c $(($(stat -c%s "$0") * ${eighths} / 8)) "$0" | cksum' {src} {dst}`;
    const [plain, slower] = [doing(4), doing(7)];
    const ratios = [];
    const found = howOften(() => {
      const results = programsOf(
        copybench("--size", "64M", "--time", "4", ...ONLY_PROGRAMS, ...versus([plain, slower])),
      );
      const [first, second] = [plain, slower].map((command) =>
        results.find(({ strategy }) => strategy === command)
      );
      ratios.push(second.medianMs / first.medianMs);
      return !second.tiedWithBest;
    });
    return [`${found}, at ${median(ratios).toFixed(2)} times the time`, "at least 9"];
  },
  "verdict: --time is kept": () => {
    const jobs = [[], ["--size", "2G"], ["--sync"], [sourceTree(20_000)], [
      "--files",
      "20000",
      "--vs",
      "cp -r {src} {dst}",
    ]];
    const overruns = [1, 3, 10].flatMap((seconds) =>
      jobs.map((args) => {
        const began = performance.now();
        copybench("--time", `${seconds}`, ...args);
        return (performance.now() - began) / 1000 - seconds * 1.25;
      })
    );
    const kept = overruns.filter((seconds) => seconds <= 1).length;
    return [`${kept} of ${overruns.length}`, "all, within a quarter and one second"];
  },
  ...Object.fromEntries(
    (Deno.env.get("BENCH_DISKS") ?? `${BENCH_DIR}:/dev/shm`).split(":").map((disk) => [
      `verdict: the winner in ${disk}`,
      () => [againstHyperfine(join(disk, "byteline-verdict")), "hyperfine's, or within its noise"],
    ]),
  ),
};
