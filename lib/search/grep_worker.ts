// The worker of grep.
import { serveScanner } from "../scan/tasks.ts";
import { createSearcher } from "./searcher.ts";

serveScanner(createSearcher);
