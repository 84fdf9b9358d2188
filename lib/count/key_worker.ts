// The worker of count, for keys.
import { serveScanner } from "../scan/tasks.ts";
import { type KeyConfig, KeyCounter } from "./key_counter.ts";

serveScanner((config: KeyConfig) => KeyCounter.for(config));
