/**
 * Cuts a file into parts that each open by themselves, and joins them again.
 *
 * @module
 */
export type { RecordOptions } from "../records/options.ts";
export { checkParts, type JoinOptions, joinParts, readManifest } from "./join.ts";
export type { Manifest, ManifestPart, ManifestRecords } from "./manifest.ts";
export { SPLIT_OPTIONS, type SplitOptions, type SplitProgress } from "./options.ts";
export { splitFile, type SplitResult } from "./split_file.ts";
