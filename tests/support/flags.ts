import { flagName } from "../../lib/cli/tool.ts";

/** The flags that a function's options stand for. */
export const flagsOf = (options) =>
  Object.entries(options).flatMap(([key, value]) =>
    value === true ? [flagName(key)] : [value].flat().map((item) => `${flagName(key)}=${item}`)
  );
