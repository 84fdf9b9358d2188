// The worker of the `parallel` strategy.
import { answerCalls } from "../os/worker_calls.ts";
import { copyBlocks, type CopyCounts, CountedFiles } from "./blocks.ts";

export interface RangeTask {
  source: string;
  target: string;
  bufferSize: number;
  start: number;
  length: number;
}

answerCalls(async ({ source, target, bufferSize, start, length }: RangeTask): Promise<CopyCounts> => {
  using files = new CountedFiles(source, target);
  files.source.seekSync(start, Deno.SeekMode.Start);
  files.target.seekSync(start, Deno.SeekMode.Start);
  return await copyBlocks(files, new Uint8Array(Math.min(bufferSize, length) || 1), length);
});
