// Runs `deno test ARGUMENT...` with the installed commands in place of the scripts, since a build can change their meaning.
import { installIn, lastingFolder } from "./support/installed.ts";

const folder = lastingFolder();
await Promise.all([installIn(folder), installIn(folder, { sandbox: true })]);
const { code } = await new Deno.Command(Deno.execPath(), {
  args: ["test", "-A", "--no-check", ...Deno.args],
  env: { BYTELINE_INSTALLED: folder },
}).spawn().status;
Deno.exit(code);
