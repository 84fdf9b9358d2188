// Between the callers of `copy` and the copier: their options, checked, and its errors.
import { checkChoice, checkInteger, checkNames, checkOptions, checkSignal } from "../base/checks.ts";
import { FileError, onFile } from "../base/errors.ts";
import { statIfExists } from "../os/file_identity.ts";
import { alreadyExists, files } from "../os/files.ts";
import { throughLastSlash, toPath } from "../os/paths.ts";
import { Copier } from "./copier.ts";
import type { CopyOptions } from "./options.ts";
import { ATTRIBUTES, type CopySettings, keeping, USUAL_ATTRIBUTES } from "./settings.ts";
import { findStrategy, MAX_BUFFER_SIZE } from "./strategies.ts";

const CALLBACKS = ["filter", "onProgress", "onCopy", "onError", "onWarning"] as const;

const OPTION_KEYS: (keyof CopyOptions)[] = [
  ...["overwrite", "existing", "preserveTimestamps", "preserve", "dereference", "link", "reflink"] as const,
  ...["sparse", "strategy", "bufferSize", "concurrency", "verify", "sync", "dryRun", "signal"] as const,
  ...CALLBACKS,
];
/** The command or the other functions have these, and `copy` has `existing`, `concurrency` and `filter` for them. */
const FOREIGN_KEYS = ["force", "noClobber", "jobs", "include", "exclude", "excludeDir", "gitignore"];

/** An option that is unknown passes, as in @std/fs. */
function checkCopyOptions(options: CopyOptions, isSync: boolean): void {
  checkOptions(options, ["overwrite", "preserveTimestamps", "link", "verify", "sync", "dryRun"]);
  checkNames(options, OPTION_KEYS, FOREIGN_KEYS);
  const misfit = CALLBACKS.find((name) => options[name] != null && typeof options[name] !== "function");
  if (misfit) throw new TypeError(`\`${misfit}\` is of type function, not ${typeof options[misfit]}`);
  checkSignal(options.signal ?? undefined);
  if (options.strategy !== undefined) findStrategy(options.strategy);
  checkInteger("concurrency", options.concurrency, 1);
  checkInteger("bufferSize", options.bufferSize, 1, MAX_BUFFER_SIZE);
  checkChoice("existing", options.existing, ["fail", "skip", "update", "replace"]);
  checkChoice("preserve", options.preserve, ["access", "all"]);
  checkChoice("dereference", options.dereference, ["never", "source", "always"]);
  checkChoice("reflink", options.reflink, ["auto", "always", "never"]);
  checkChoice("sparse", options.sparse, ["auto", "always", "never"]);
  const needsEventLoop = (["strategy", "concurrency", "signal"] as const).find((name) => options[name]);
  if (isSync && needsEventLoop) throw new TypeError(`copySync takes no \`${needsEventLoop}\`; copy does`);
}

/** A promise is truthy, so one that is not waited for would let everything through. */
function answerOf(answer: unknown, isSync: boolean): unknown {
  if (typeof (answer as PromiseLike<unknown>)?.then !== "function") return answer;
  if (isSync) throw new TypeError("The `filter` of copySync answers at once, and not with a promise");
  return Promise.resolve(answer);
}

function settingsOf(options: CopyOptions, isSync: boolean): CopySettings {
  const { overwrite, existing, preserve, preserveTimestamps, filter } = options;
  const { dereference, link, reflink, sparse, strategy, bufferSize, concurrency, verify, sync, dryRun } =
    options;
  const { signal, onProgress, onCopy, onError, onWarning } = options;
  const preserved = preserve ? { access: USUAL_ATTRIBUTES, all: ATTRIBUTES }[preserve] : [];
  return {
    ...{ dereference, link, reflink, sparse, strategy, bufferSize, concurrency, verify, sync, dryRun },
    ...{ signal, onProgress, onCopy, onError, onWarning },
    existing: existing ?? (overwrite ? "replace" : "fail"),
    keep: { timestamps: !!preserveTimestamps, ...keeping(preserved) },
    mode: "source",
    makesParents: true,
    filter: filter ? ({ source, target }) => answerOf(filter(source, target), isSync) : undefined,
  };
}

export function copierFor(
  from: string | URL,
  to: string | URL,
  options: CopyOptions,
  { isSync = false } = {},
): Copier {
  const [source, target] = [throughLastSlash(toPath(from)), toPath(to)];
  checkCopyOptions(options, isSync);
  const { lstat } = files();
  onFile(source, () => lstat(source));
  onFile(target, () => {
    if (!options.overwrite && !options.existing && statIfExists(target, lstat)) throw alreadyExists(target);
  });
  return new Copier([{ source, target }], settingsOf(options, isSync));
}

/** An error of Deno's class that names its file, where the system's own named a temporary one, or none. */
export function forCopyCaller(error: unknown): unknown {
  if (!(error instanceof FileError && error.cause instanceof Error)) return error;
  const { path, cause } = error;
  const Class = cause.constructor as ErrorConstructor;
  const message = `${path}: ${cause.message.replace(/(?<=\(os error \d+\)).*/s, "")}`;
  return Object.assign(new Class(message, { cause }), cause, { path });
}
