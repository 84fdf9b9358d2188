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
  type Rename,
  RENAME_OPTIONS,
  type RenameOptions,
} from "./options.ts";
export { renameFiles } from "./public_rename.ts";
