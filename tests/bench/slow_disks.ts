// The copier and the benchmark on disks of known speed. They need hyperfine, fio and the right to mount.
import { join } from "@std/path";
import { removeQuietly } from "../../lib/os/file_identity.ts";
import { STRATEGIES } from "../../lib/copy/strategies.ts";
import { fromUtf8 } from "../support/data.ts";
import { slowDisk } from "../system/mounts.ts";
import { BENCH_DIR, MIB } from "./corpus.ts";
import { installed } from "./measure.ts";

const ROOT = join(BENCH_DIR, "slow");
/** The latency in milliseconds, and the speeds of reading and writing in MiB/s. */
const DISKS = { "share": "5 100 100", "stick": "1 30 8", "far share": "20 50 50" };
const REPEATS = 10;

function shell(script) {
  const { success, stdout, stderr } = new Deno.Command("bash", {
    args: ["-ec", `PATH=${BENCH_DIR}/bin:$PATH; ${script}`],
    cwd: ROOT,
  }).outputSync();
  if (!success) throw new Error(`${script}: ${fromUtf8(stderr)}`);
  return fromUtf8(stdout);
}

/** Mounts `disk`. Both it and `local` have a `file` of 64 MiB, a `short` one of 16, and a `tree` of 30 times 20 files. */
function mount(settings) {
  installed("copy");
  installed("copybench");
  removeQuietly(ROOT);
  Deno.mkdirSync(ROOT, { recursive: true });
  shell(`mkdir local; cd local; head -c 64M /dev/urandom > file; head -c 16M file > short
    for folder in tree/{1..30}; do mkdir -p $folder; for name in {1..20}; do head -c $((name * 300)) file > $folder/$name; done; done
    cd ..; cp -r local under; sync; ${slowDisk(settings)}`);
  return { [Symbol.dispose]: () => (shell("umount disk"), removeQuietly(ROOT)) };
}

const WAYS = { to: ["local", "disk"], from: ["disk", "local"], within: ["disk", "disk"] };

/** The median seconds of each command, or Infinity where it failed. A slow source is read cold. */
function hyperfine(commands, source, target, runs) {
  const filled = commands.map((command) =>
    `'${command.replace("SOURCE TARGET", `${source} ${target}/copy`)}'`
  );
  const evict = `find ${source} -type f | xargs -P16 -I@ dd if=@ iflag=nocache count=0 status=none`;
  // FUSE closes a killed program's files a moment later.
  const clear = `until rm -rf ${target}/copy ${target}/.byteline-*; do sleep 0.1; done`;
  const prepare = `${clear}; ${source.startsWith("disk") ? evict : ""}`;
  shell(
    `bl-copy --version; hyperfine -iN -r${runs} --prepare 'sh -c "${prepare}"' --export-json times.json ${
      filled.join(" ")
    }`,
  );
  return JSON.parse(shell(`${clear}; cat times.json`)).results
    .map(({ median, exit_codes: codes }) => codes.some((code) => code !== 0) ? Infinity : median);
}

function againstCp(disk, way, name) {
  using _disk = mount(DISKS[disk]);
  const [from, to] = WAYS[way];
  const [ours, cp] = hyperfine(["bl-copy -r SOURCE TARGET", "cp -r SOURCE TARGET"], `${from}/${name}`, to, 3);
  return [ours, cp, ours / cp].map((figure) => figure.toFixed(2));
}

const copybench = (args) => JSON.parse(shell(`bl-copybench --json ${args}`));

function limitsOf(disk) {
  using _disk = mount(DISKS[disk]);
  const fio = (options) =>
    JSON.parse(shell(`fio --name=job --output-format=json --group_reporting ${options}`)).jobs[0];
  const written =
    fio("--filename=disk/new --rw=write --bs=1M --size=16M --end_fsync=1 --fallocate=none").write.bw_bytes;
  const read =
    fio("--filename=disk/file --rw=read --bs=128K --numjobs=4 --size=16M --offset_increment=16M").read
      .bw_bytes;
  const [to, from] = ["local/file disk", "disk/file local"].map((args) =>
    copybench(`--strategies=auto --runs=1 ${args}`).limits
  );
  const speeds = [from.readBytesPerSecond, read, to.writeBytesPerSecond, written];
  return [...speeds.map((speed) => (speed / MIB).toFixed(1)), `${to.side}, ${from.side}`];
}

function everyFlag(isFolder) {
  if (isFolder) {
    return ["", "--reflink=never", "--strategy native"].flatMap((flags) =>
      [1, 2, 4, 8, 16, 32].map((jobs) => `-r -j ${jobs} ${flags}`)
    );
  }
  return STRATEGIES.flatMap(({ name, takesBuffer }) =>
    (takesBuffer ? [1, 4, 16, 64, 256, 1024, 4096, 16384].map((size) => `--buffer ${size}K`) : [""]).map((
      buffer,
    ) => `--strategy ${name} ${buffer}`)
  );
}

/** Each flag has one run, of at most the advised command's time and a fifth. The three best then race that command. */
function againstSearch(disk, way, name) {
  using _disk = mount(DISKS[disk]);
  const [from, to] = WAYS[way];
  const time = (commands, runs) => hyperfine(commands, `${from}/${name}`, to, runs);
  const began = performance.now();
  const { command } = copybench(`${from}/${name} ${to}`).recommendation;
  const seconds = (performance.now() - began) / 1000;
  const limit = (time([command], 1)[0] * 1.2).toFixed(2);
  const all = everyFlag(name === "tree").map((flags) => `bl-copy ${flags.trim()} SOURCE TARGET`);
  const times = time(all.map((it) => `timeout -s KILL ${limit} ${it}`), 1);
  const finished = all.filter((_, index) => times[index] < Infinity);
  const finalists = [
    command,
    ...finished.sort((a, b) => times[all.indexOf(a)] - times[all.indexOf(b)]).slice(0, 3),
  ];
  const finals = time(finalists, 3);
  const best = finals.indexOf(Math.min(...finals));
  const flagsOf = (text) =>
    `\`${text.replace(/^bl-copy (-r )?| ?SOURCE TARGET/g, "")}\``.replace("``", "none");
  return [
    seconds.toFixed(0),
    flagsOf(command),
    flagsOf(finalists[best]),
    (finals[0] / finals[best]).toFixed(2),
  ];
}

/** How often a comparison calls the disk changed, where all of its speeds have been multiplied by `factor`. */
function changesFound(disk, way, factor) {
  using _disk = mount(DISKS[disk]);
  const [latency, read, write] = DISKS[disk].split(" ").map(Number);
  const [from, to] = WAYS[way];
  const remount = (settings) => shell(`umount disk; ${slowDisk(settings)}`);
  const found = Array.from({ length: REPEATS }, () => {
    remount(DISKS[disk]);
    shell(
      `bl-copybench --json --time 4 --strategies block,splice --buffers 256K ${from}/short ${to} > old.json`,
    );
    remount(`${latency / factor} ${read * factor} ${write * factor}`);
    const { comparison, results } = copybench("--compare old.json");
    return factor === 1
      ? comparison.beyondNoise || results.some(({ change }) => change?.beyondNoise)
      : comparison.beyondNoise;
  });
  return [`${found.filter(Boolean).length} of ${REPEATS}`];
}

function rows(prefix, cases, measure) {
  return Object.fromEntries(cases.map((it) => [`${prefix}: ${it.join(", ")}`, () => measure(...it)]));
}

const jobsOn = (disks, names) =>
  disks.flatMap((disk) => ["to", "from"].flatMap((way) => names.map((name) => [disk, way, name])));

/** Each has its headings, and its rows by name. */
export const SLOW_TABLES = [
  [
    ["Job", "Ours, s", "cp, s", "Ratio"],
    rows("slow copy", jobsOn(Object.keys(DISKS), ["file", "tree"]), againstCp),
  ],
  [
    ["Disk", "Read, MiB/s", "fio", "Write, MiB/s", "fio", "Side, to and from"],
    rows("slow limits", Object.keys(DISKS).map((disk) => [disk]), limitsOf),
  ],
  [
    ["Job", "Took, s", "Advised", "Best found", "Ratio"],
    rows(
      "slow advice",
      [...jobsOn(["share", "stick"], ["short", "tree"]), ["share", "within", "short"]],
      againstSearch,
    ),
  ],
  [
    ["Disk, way and factor", "Called a change"],
    rows("slow change", [["stick", "to", 1], ["stick", "to", 1.3], ["share", "to", 1], ["share", "to", 0.7], [
      "stick",
      "from",
      1,
    ], ["stick", "from", 0.7]], changesFound),
  ],
];
