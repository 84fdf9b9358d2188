import { assertEquals } from "@std/assert";
import { yieldToEventLoop } from "../../../lib/os/event_loop.ts";

Deno.test("each yield is a turn of the event loop, even where a job on another thread ends at once", async () => {
  let turns = 0;
  for (let round = 0; round < 500; round++) {
    setImmediate(() => turns++);
    await yieldToEventLoop();
    await yieldToEventLoop();
    assertEquals(turns, round + 1);
  }
});
