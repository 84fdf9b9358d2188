// Runs tools as users do: as processes, from another folder, with only their documented permissions.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname, join } from "@std/path";
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { permissionsFunction } from "../../tools/tasks/shell_permissions.ts";
import { fromUtf8, toBytes } from "./data.ts";
import { bundleIn, commandIn, INSTALLED } from "./installed.ts";
import { has, needs } from "./needs.ts";
import { recordRun, RUN_LOG } from "./run_log.ts";
import { flagsFor, TOOLS } from "./tools.ts";

const ENVIRONMENT = { LC_ALL: "C.UTF-8", NO_COLOR: "1" };

export const IS_ROOT = Deno.uid() === 0;

/** Put before a command, it takes away root's right to ignore modes. */
export const AS_USER = IS_ROOT ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--"] : [];

/** The script, or its installed bundle, with exactly these permissions. */
export function toolCommand(name, args, permissions = flagsFor(name, args)) {
  const script = INSTALLED ? bundleIn(INSTALLED, name) : projectPath(`tools/${name}.ts`);
  return [Deno.execPath(), "run", "-q", "--no-prompt", ...permissions, script, ...args];
}

/** Runs a test with the system layer, and without. Give its argument to the {@linkcode Sandbox}. */
export function onBothPaths(title, test, options = {}) {
  const ignore = needs("Linux").ignore || options.ignore;
  Deno.test(`${title}, with FFI`, { ...options, ignore }, () => test({ sandbox: false }));
  Deno.test(`${title}, without FFI`, options, () => test({ sandbox: true }));
}

export async function until(condition, what = condition.toString()) {
  for (const deadline = Date.now() + 20_000; !await condition();) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** A process that is still running, with the output that it has given so far. */
class Running {
  #chunks = { stdout: [], stderr: [] };
  #drained;
  #stdin;

  constructor([program, ...args], cwd, env = {}) {
    const streams = { stdin: "piped", stdout: "piped", stderr: "piped" };
    this.child = new Deno.Command(program, { args, cwd, env: { ...ENVIRONMENT, ...env }, ...streams })
      .spawn();
    this.#stdin = this.child.stdin.getWriter();
    this.#drained = Promise.all(["stdout", "stderr"].map(async (name) => {
      for await (const chunk of this.child[name]) this.#chunks[name].push(chunk);
    }));
  }

  #bytes(name) {
    return new Uint8Array(Buffer.concat(this.#chunks[name]));
  }

  get stdout() {
    return fromUtf8(this.#bytes("stdout"));
  }

  get stderr() {
    return fromUtf8(this.#bytes("stderr"));
  }

  /** A tool may rightly stop reading. */
  send(data) {
    return this.#stdin.write(toBytes(data)).catch(() => {});
  }

  async finish() {
    await this.#stdin.close().catch(() => {});
    return this.exited();
  }

  async exited() {
    const watchdog = setTimeout(() => this.child.kill("SIGKILL"), 60_000);
    const { code } = await this.child.status;
    clearTimeout(watchdog);
    await Promise.all([this.#drained, this.#stdin.abort().catch(() => {})]);
    return { code, stdout: this.stdout, stderr: this.stderr, bytes: this.#bytes("stdout") };
  }

  stop(signal) {
    this.child.kill(signal);
    return this.exited();
  }
}

/** A temporary folder to run things in. */
export class Sandbox {
  // On macOS the folder for such files is behind a symlink.
  root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "byteline-test-" }));

  constructor(files = {}, launcher = {}) {
    this.launcher = launcher;
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  path(name) {
    return join(this.root, name);
  }

  write(name, content, options) {
    Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
    Deno.writeFileSync(this.path(name), toBytes(content), options);
  }

  bytes(name) {
    return Deno.readFileSync(this.path(name));
  }

  text(name) {
    return fromUtf8(this.bytes(name));
  }

  list(folder = ".") {
    return [...Deno.readDirSync(this.path(folder))].map(({ name }) => name).sort();
  }

  mode(name) {
    return Deno.statSync(this.path(name)).mode & 0o7777;
  }

  command(name, args) {
    if (INSTALLED) return [commandIn(INSTALLED, name, this.launcher), ...args];
    return toolCommand(name, args, flagsFor(name, args, this.launcher));
  }

  start(name, args) {
    recordRun(name, args);
    return new Running(this.command(name, args), this.root);
  }

  startProgram(command) {
    return new Running(command, this.root);
  }

  async exec(command, stdin = "", env = {}) {
    const running = new Running(command, this.root, env);
    if (stdin.length > 0) await running.send(stdin);
    return running.finish();
  }

  async run(name, args, stdin) {
    const result = await this.exec(this.command(name, args), stdin);
    if (!result.stderr.includes("(see --help)")) recordRun(name, args);
    return result;
  }

  /** Runs a bash script in which `bl NAME ARGS` is a tool, and `mode_of PATH` prints a mode. */
  shell(script, stdin) {
    return this.exec(["bash", "-c", `set -o pipefail\n${shellFunctions(this.launcher)}\n${script}`], stdin);
  }

  /** The same, for a user whom modes bind, as they do not bind root. */
  shellAsUser(script) {
    return this.exec([
      ...AS_USER,
      "bash",
      "-c",
      `set -o pipefail\n${shellFunctions(this.launcher)}\n${script}`,
    ]);
  }

  /** Runs a command while `folder` is a real disk with no room left, and then shows what it left there. */
  onFullDisk(folder, command, stdin) {
    const script = `cp -a "$0" .before; mount -t tmpfs -o size=256k none "$0"; cp -a .before/. "$0"
      cat /dev/zero > "$0/.filler" 2>/dev/null; "$@"; code=$?
      rm "$0/.filler"; cp -a "$0" .after; umount "$0"; rm -r "$0" .before; mv .after "$0"; exit $code`;
    return this.exec(["unshare", "-rm", "sh", "-c", script, folder, ...command], stdin);
  }

  /** The output of a run that has to succeed in silence. */
  async output(name, args, stdin) {
    const { code, stdout, stderr } = await this.run(name, args, stdin);
    assertEquals({ code, stderr }, { code: 0, stderr: "" }, `${name} ${args.join(" ")}`);
    return stdout;
  }

  async json(name, args, stdin) {
    return JSON.parse(await this.output(name, args, stdin));
  }

  /** Asserts a failure with this exit code and a one-line cause. */
  async fails(name, args, code, cause, stdin) {
    const result = await this.run(name, args, stdin);
    assertFailure(result, name, code, cause);
    return result;
  }

  /** Asserts the same output and exit code as the GNU tool gives. */
  async likeGnu(name, args, stdin) {
    assert(has("GNU"), 'a test that compares with GNU says so: needs("GNU")');
    const [ours, theirs] = await Promise.all([
      this.run(name, args, stdin),
      this.exec([name, ...args], stdin),
    ]);
    const shown = ({ code, bytes }) => ({ code, stdout: Buffer.from(bytes).toString("latin1") });
    assertEquals(shown(ours), shown(theirs), `${name} ${args.join(" ")}: ${ours.stderr}`);
  }

  [Symbol.dispose]() {
    Deno.removeSync(this.root, { recursive: true });
  }
}

function shellFunctions(launcher) {
  const [deno, tools] = [Deno.execPath(), projectPath("tools")].map(shellQuote);
  // macOS has another `stat`.
  const modes =
    `console.log(Deno.args.map((path) => (Deno.statSync(path).mode & 0o7777).toString(8)).join("\\n"))`;
  const modeOf = `mode_of() { ${deno} eval '${modes}' "$@"; }`;
  if (INSTALLED) return `${modeOf}\nbl() { ${shellQuote(commandIn(INSTALLED, "", launcher))}$1 "\${@:2}"; }`;
  const cases = Object.values(TOOLS).map((tool) => `${tool.name})\n${permissionsFunction(tool, launcher)};;`);
  const record = RUN_LOG ? `printf '%s\\0' $# "$@" >> ${shellQuote(RUN_LOG)}/shell-$BASHPID 2>/dev/null` : "";
  return `${modeOf}\nflags_for() {\ncase $1 in ${cases.join("\n")}\nesac\npermissions "\${@:2}"\n}
    bl() {\n${record}\n${deno} run -q --no-prompt $(flags_for "$@") ${tools}/$1.ts "\${@:2}"\n}`;
}

export function assertFailure({ code, stderr }, name, expectedCode, cause) {
  assertMatch(stderr, new RegExp(`^${name}: [^\\n]*\\n$`));
  assertMatch(stderr, cause);
  assertEquals(code, expectedCode, stderr);
}
