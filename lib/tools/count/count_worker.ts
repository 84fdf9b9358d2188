// The worker of count.
import { serveScanner } from "../../scan/pool.ts";
import { createWordScanner } from "./word_scanner.ts";

serveScanner(createWordScanner);
