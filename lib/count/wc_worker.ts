// The worker of wc.
import { serveScanner } from "../scan/tasks.ts";
import { createTextCounter } from "./text_counter.ts";

serveScanner(createTextCounter);
