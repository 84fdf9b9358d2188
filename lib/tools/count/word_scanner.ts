// Chooses count's scanner, on any thread.
import { workerUrl } from "../../os/paths.ts";
import type { Scanner } from "../../scan/scanner.ts";
import { FrequencyCounter } from "./frequency_counter.ts";
import { WordCounter } from "./word_counter.ts";
import type { WordConfig, WordCounts } from "./words.ts";

export const WORD_SCANNER_WORKER: URL = workerUrl("count_worker", import.meta.url);

export function createWordScanner(config: WordConfig): Scanner<WordCounts> {
  return config.words ? new WordCounter(config, config.words) : new FrequencyCounter(config);
}
