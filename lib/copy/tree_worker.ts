// The worker of a copy.
import { runWork } from "../os/work.ts";
import { serveTasks } from "../scan/pool.ts";
import { type Item, type ItemConfig, ItemCopier } from "./item.ts";

serveTasks((config: ItemConfig) => {
  const copier = new ItemCopier(config);
  return (items: Item[]) => runWork(copier.copyAll(items));
});
