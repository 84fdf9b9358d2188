// The worker of count.
import { serveScanner } from "../scan/tasks.ts";
import { WordCounter } from "./word_counter.ts";
import type { WordConfig } from "./words.ts";

serveScanner((config: WordConfig) => new WordCounter(config));
