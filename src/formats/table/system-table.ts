import type { SystemResource, SystemTask } from "../../contract/system.ts";
import { isSame } from "../decimal.ts";
import { isNotGiven, splitNames } from "./cells.ts";
import { cellError, cellOf, type Faults } from "./fault.ts";
import type { Layout } from "./layout.ts";
import { openTable, type ReadingOptions } from "./open-table.ts";
import { listColumnsRead, locator } from "./places.ts";
import { nameThresholds } from "./priority-cells.ts";
import { checkOneProcessorEach } from "./processors.ts";
import { readRowTasks, sharedValue } from "./row-tasks.ts";
import { valuesIn } from "./selection.ts";
import type { TableNotes } from "./task-table.ts";

const ONLY_PROCESSOR = "cpu";

/** Reads all processors of a table. Its processor column gives the resources, and its column "after" the activations. */
export function readSystemTable(
  layouts: readonly Layout[],
  options: ReadingOptions,
  mostRows: number,
  faults: Faults,
): TableNotes & { resources: SystemResource[]; tasks: SystemTask[] } {
  const table = openTable(layouts, options, mostRows, true, faults);
  const { rows, columns, warnings } = table;
  const homes = rows.map((row) => cellOf(row, columns.processor));
  const named = valuesIn(rows, columns.processor);
  const homeless = named.length > 1 ? homes.findIndex(isNotGiven) : -1;
  if (homeless >= 0) faults.add(cellError(rows[homeless], columns.processor, "this task has no processor"));
  faults.attempt(() => columns.processor && checkOneProcessorEach(rows, columns.processor, named, warnings));

  const { tasks: read, switches, furtherTimes: _, ...notes } = readRowTasks(table);
  const tasks = read.map((task, index) => ({
    ...task,
    name: task.name ?? `t${index + 1}`,
    resource: named.length > 1 ? homes[index] : (named[0] ?? ONLY_PROCESSOR),
  }));
  const names = new Set(tasks.map(({ name }) => name));
  const list = tasks.findIndex(({ after }) => after !== undefined && !names.has(after) && splitNames(after).length > 1);
  if (list >= 0)
    faults.add(
      cellError(rows[list], columns.after, 'this is a list: to wait for all of it, call the column "after all"'),
    );
  dropInheritedPeriods(tasks);
  const members = new Map(tasks.map(({ resource }) => [resource, [] as number[]]));
  for (const [index, { resource }] of tasks.entries()) members.get(resource)?.push(index);
  const resources = [...members].map(([name, indexes]): SystemResource => {
    const own = <T>(list: readonly T[]): T[] => indexes.map((index) => list[index]);
    if (!faults.any) nameThresholds(own(tasks), own(rows), columns, options.priorities);
    return { name, contextSwitch: sharedValue(own(switches), own(rows), columns.contextSwitch) };
  });
  return { resources, tasks, ...notes, columns: listColumnsRead(columns), warnings, locate: locator(rows, columns) };
}

/** Tables often repeat a root's period in the rows that follow it. Any other period there is left to be refused. */
function dropInheritedPeriods(tasks: SystemTask[]): void {
  const followers = new Map(tasks.map(({ name }) => [name, [] as SystemTask[]]));
  const before = ({ after, afterAll }: SystemTask): string | undefined => after ?? afterAll?.[0];
  for (const task of tasks) followers.get(before(task))?.push(task);
  const reached = tasks.filter((task) => before(task) === undefined).map((task) => ({ task, period: task.period }));
  for (const { task, period } of reached) {
    for (const follower of followers.get(task.name)?.splice(0) ?? []) {
      if (follower.period !== undefined && period !== undefined && isSame(follower.period, period))
        follower.period = undefined;
      reached.push({ task: follower, period });
    }
  }
}
