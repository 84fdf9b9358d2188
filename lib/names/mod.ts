/**
 * Makes file names from a config or a template, creates the files, and renames those that exist.
 *
 * @module
 */
export { fileNames } from "./file_names.ts";
export {
  type FileNames,
  type FileNamesOptions,
  type NameConfig,
  NAMES_OPTIONS,
  type NameSettings,
  type NameValue,
} from "./options.ts";
