// What a launcher tells the tool that it starts.

/** A launcher's first argument is this, and a comma before each thing that it has to tell. */
export const LAUNCHER_MARK = "--launcher";

/**
 * `in` and `out` say that a stream is no regular file. `named` says that the tool's name comes next, since a batch
 * file cannot leave an argument out.
 */
export type LauncherFact = "in" | "out" | "named";

/** The variable in which a launcher keeps NODE_OPTIONS, which is meant for the tool's children and not for Deno. */
export const SAVED_NODE_OPTIONS = "BYTELINE_NODE_OPTIONS";
