// Runs batch files with Deno's Windows build, under Wine.
import { assertEquals } from "@std/assert";
import { dirname, join } from "@std/path";
import { removeQuietly, statIfExists } from "../../lib/os/file_identity.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { fromUtf8, toBytes } from "../support/data.ts";
import { AS_USER } from "../support/sandbox.ts";

export const WINE = "/usr/lib/wine/wine64";
const HOME = Deno.env.get("WINE_DIR") ??
  join(Deno.env.get("TMPDIR") ?? "/tmp", `byteline-wine-${Deno.version.deno}`);
const DRIVE = join(HOME, "prefix/drive_c");
/** The commands are installed for a user whose name is not ASCII. */
export const USER = join(DRIVE, "users/José");

export const windowsPath = (path) =>
  path.startsWith(DRIVE)
    ? `C:${path.slice(DRIVE.length).replaceAll("/", "\\")}`
    : `Z:${path.replaceAll("/", "\\")}`;

const { denoDir } = JSON.parse(
  fromUtf8(new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout),
);

export const WINE_ENVIRONMENT = {
  WINEPREFIX: join(HOME, "prefix"),
  WINEDEBUG: "-all",
  WINEDLLOVERRIDES: "mscoree,mshtml,winedbg.exe=",
  WINEPATH: `C:\\deno;${windowsPath(join(USER, "bin"))}`,
  LC_ALL: "C.UTF-8",
  NO_COLOR: "1",
  DENO_NO_UPDATE_CHECK: "1",
  DENO_DIR: windowsPath(denoDir),
};

async function succeeds([program, ...args], cwd?) {
  const { code, stdout, stderr } = await new Deno.Command(program, {
    args,
    cwd,
    env: WINE_ENVIRONMENT,
    stdin: "null",
  }).output();
  assertEquals(code, 0, fromUtf8(stdout) + fromUtf8(stderr));
}

/** Starts a program whose children live on, and would keep a pipe open. */
function detached([program, ...args]) {
  return new Deno.Command(program, {
    args,
    env: WINE_ENVIRONMENT,
    stdin: "null",
    stdout: "null",
    stderr: "null",
  }).spawn().status;
}

/** Sets Wine up where that has not been done, and installs the commands with the Windows Deno. */
export async function startWine() {
  Deno.mkdirSync(WINE_ENVIRONMENT.WINEPREFIX, { recursive: true });
  // Without a lasting server, each start boots Wine.
  // It is the server that opens files, and to root none would be read-only.
  await detached([...AS_USER, "/usr/lib/wine/wineserver64", "-p600"]);
  if (!statIfExists(join(DRIVE, "deno/deno.exe"))) {
    await succeeds([projectPath("tests/windows/setup.sh"), HOME, Deno.version.deno]);
  }
  await detached([WINE, "cmd", "/c", "exit"]);
  if (!Deno.env.get("WINE_KEEP")) {
    removeQuietly(USER);
    await succeeds(
      [WINE, "deno", "run", "-A", "tools/tasks/install.ts", "--root", windowsPath(USER)],
      projectPath(""),
    );
  }
  return { [Symbol.asyncDispose]: () => detached(["/usr/lib/wine/wineserver64", "-k"]) };
}

/** A folder on drive C. */
export class WindowsFolder {
  root = Deno.makeTempDirSync({ dir: DRIVE });

  constructor(files = {}) {
    for (const [name, content] of Object.entries(files)) {
      Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
      Deno.writeFileSync(this.path(name), toBytes(content));
    }
  }

  path(name) {
    return join(this.root, name);
  }

  text(name) {
    return Deno.readTextFileSync(this.path(name));
  }

  /** Runs one line of cmd. With `onConsole`, its output goes to a terminal. */
  async cmd(line, { input = "", onConsole = false } = {}) {
    Deno.writeTextFileSync(this.path("line.bat"), `@${line}\r\n`);
    const [program, ...args] = onConsole
      ? ["script", "-qec", `${WINE} cmd /c line.bat`, "/dev/null"]
      : [WINE, "cmd", "/c", "line.bat"];
    const streams = { stdin: "piped", stdout: "piped", stderr: "piped" };
    const child = new Deno.Command(program, {
      args,
      cwd: this.root,
      env: WINE_ENVIRONMENT,
      ...streams,
      signal: AbortSignal.timeout(90_000),
    }).spawn();
    const fed = ReadableStream.from([toBytes(input)]).pipeTo(child.stdin).catch(() => {});
    const [{ code, stdout, stderr }] = await Promise.all([child.output(), fed]);
    return { code, stdout: fromUtf8(stdout), stderr: fromUtf8(stderr) };
  }

  /** What a line that must succeed prints. */
  async output(line, options?) {
    const { code, stdout, stderr } = await this.cmd(line, options);
    assertEquals(code, 0, `${line}\n${stdout}${stderr}`);
    return stdout;
  }

  [Symbol.dispose]() {
    removeQuietly(this.root);
  }
}
