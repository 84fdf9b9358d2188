// Builds inject.c.
import { assertEquals } from "@std/assert";
import { projectPath } from "../../tools/tasks/project.ts";
import { Sandbox } from "../support/sandbox.ts";
import { spelled } from "./faults.ts";

const workshop = new Sandbox();
globalThis.addEventListener("unload", () => workshop[Symbol.dispose]());
const built = await workshop.exec(["gcc", "-O1", "-w", "-o", "inject", projectPath("tests/calls/inject.c")]);
assertEquals(built.code, 0, built.stderr);

/** Put before a command, it lists its calls in `log` and makes one go wrong. */
export const injecting = (
  log,
  [call, nth, fault],
) => [workshop.path("inject"), log, call, `${nth}`, spelled(fault)];
