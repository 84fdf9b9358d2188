import { install } from "./installed.ts";

const [withFfi, withoutFfi] = await Promise.all([install(), install({ sandbox: true })]);

/** The installed commands, with FFI and without. */
export const COMMANDS = { with: withFfi, without: withoutFfi };
