// Each tool's sample job, from its table. The checks that hold for every tool start from it.
import { TOOLS } from "./tools.ts";

export const JOBS = Object.fromEntries(
  Object.values(TOOLS).map(({ name, sample, failureCode }) => {
    if (!sample) throw new Error(`${name} has no sample job; docs/architecture.md describes one`);
    return [name, { ...sample, failureCode }];
  }),
);

export const argsOf = (line, ...inputs) => line.split(" ").flatMap((word) => word === "IN" ? inputs : word);
