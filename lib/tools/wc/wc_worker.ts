// The worker of wc.
import { serveScanner } from "../../scan/pool.ts";
import { createTextCounter } from "./text_counter.ts";

serveScanner(createTextCounter);
