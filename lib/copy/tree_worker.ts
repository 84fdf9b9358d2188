// The worker of a copy.
import { serveTasks } from "../scan/pool.ts";
import { type Item, type ItemConfig, ItemCopier } from "./item.ts";

serveTasks((config: ItemConfig) => {
  const copier = new ItemCopier(config);
  return (items: Item[]) => copier.copyAll(items);
});
