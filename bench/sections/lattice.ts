import assert from "node:assert/strict";
import { saturatedTasks } from "../families.ts";
import { duration, type Findings, markdownTable, progress, seeds, tenTo, timeOf } from "../measure.ts";
import { probeBelow } from "../probe.ts";

/** One response time below unrelated periods. Where iteration cannot check it, the tasks in reverse order must give the same. */
export default async function lattice(): Promise<Findings> {
  const rows = [[`Tasks above, at 1−U = ${tenTo(-12)}`, "Quickest of 3 sets", "Slowest"]];
  for (const count of [5, 10, 15, 20]) {
    const times: number[] = [];
    for (const above of seeds(3).map((seed) => saturatedTasks(seed, count, 12))) {
      const { responseTime = "none" } = probeBelow(above.toReversed(), "lattice");
      times.push(await timeOf(() => assert.equal(probeBelow(above, "auto").responseTime, responseTime), 100));
    }
    rows.push([String(count), duration(Math.min(...times)), duration(Math.max(...times))]);
    progress(`${count} tasks`);
  }
  return { blocks: { lattice: markdownTable(rows) } };
}
