// The worker of grep.
import { serveScanner } from "../../scan/pool.ts";
import { createSearcher } from "./searcher.ts";

serveScanner(createSearcher);
