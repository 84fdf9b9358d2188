// The cost of starting Deno.
