import { type RtcTask, readsPriorityNumbers } from "../../contract/rtc.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import { countBelow } from "../../core/arithmetic/int.ts";
import { foldedLabel, isNotGiven } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellError, cellOf, type Faults, locateCell } from "./fault.ts";
import type { GridRow } from "./split.ts";
import { PRIORITY_WORDS } from "./value-words.ts";

function withoutGloss(cell: string): string {
  return cell.replace(/^(\S+)\s*\([\p{L}\s.-]+\)$/u, "$1");
}

/** From 0 for the lowest, as CMSIS spells them too. */
function levelOfWord(cell: string): number | undefined {
  const word = foldedLabel(cell).replace(/^ospriority|priority$/, "");
  const level = PRIORITY_WORDS.findIndex((words) => words.includes(word));
  return level < 0 ? undefined : level;
}

function wholeNumberIn(cell: string): number | undefined {
  const digits = /^([+-]?\d{1,15})([.,]0{1,2})?$/.exec(withoutGloss(cell).replace("−", "-"))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Each row's priority, under that row's rule. -1 is one, unless the column holds nothing else. */
export function readPriorities(
  rows: readonly GridRow[],
  column: Column | undefined,
  isHandler: readonly boolean[],
  { priorities: others, interruptPriorities = others }: { priorities?: string; interruptPriorities?: string },
  faults: Faults,
  warnings: RaisedWarning[],
): (number | undefined)[] {
  const rules = isHandler.map((is) => (is ? interruptPriorities : others));
  const isEmpty = rows.every((row) => isNotGiven(cellOf(row, column)));
  const firstNumbered = (isOfHandlers: boolean): GridRow | undefined =>
    rows.find((row, index) => isHandler[index] === isOfHandlers && wholeNumberIn(cellOf(row, column)) !== undefined);
  const numbered = [firstNumbered(false), firstNumbered(true)];
  const priorityOf = (row: GridRow, index: number): number | undefined => {
    const rule = rules[index];
    const needed = readsPriorityNumbers(rule);
    const cell = cellOf(row, column);
    const priority = isEmpty ? undefined : wholeNumberIn(cell);
    if (priority !== undefined || !column) return priority;
    if (isNotGiven(cell)) {
      const way = isHandler[index] ? ': give it one, or set "interruptPriorities" to listed' : "";
      if (needed)
        throw cellError(row, column, `this task has no priority${way}`, way ? "interruptPriorities" : undefined);
      return undefined;
    }
    // Under an order that does not read it, any priority only has to bring on the warning that says so.
    if (rule !== undefined && !needed) return 0;
    const level = levelOfWord(cell);
    const other = numbered[Number(isHandler[index])];
    if (level !== undefined && !other) return rule === "low-number-first" ? PRIORITY_WORDS.length - level : level;
    const beside = level === undefined ? ", or a word such as low or high" : `, as the one in line ${other?.line} is`;
    throw cellError(row, column, `the priority ${quote(cell)} is not a whole number${beside}`);
  };
  const priorities = rows.map((row, index) => faults.attempt(() => priorityOf(row, index)));
  faults.attempt(() => checkGlosses(rows, column, priorities, rules, isHandler));
  const minusOne = priorities.findIndex((priority, index) => priority === -1 && readsPriorityNumbers(rules[index]));
  if (minusOne >= 0 && !priorities.some((priority = 0) => priority < -1)) {
    const { line } = rows[minusOne];
    warnings.push({
      code: "priority-minus-one",
      detail: `The -1 in line ${line} is read as a priority, although it is the only negative one and could mean not given. Give that task its priority, or set "accept" to priority-minus-one.`,
      ...locateCell({ line }, column),
    });
  }
  return priorities;
}

/** "1 (highest)" says which way the numbers count, and the option must agree. */
function checkGlosses(
  rows: readonly GridRow[],
  column: Column | undefined,
  priorities: readonly (number | undefined)[],
  rules: readonly (string | undefined)[],
  isHandler: readonly boolean[],
): void {
  for (const ofHandlers of [false, true]) {
    const ranked = rows.flatMap((row, i) => {
      const priority = isHandler[i] === ofHandlers && readsPriorityNumbers(rules[i]) ? priorities[i] : undefined;
      if (priority === undefined) return [];
      const end = /\((high|low)(?:est)?\b/i.exec(cellOf(row, column))?.[1].toLowerCase();
      return { row, end, urgency: rules[i] === "low-number-first" ? -priority : priority };
    });
    const sorted = ranked.toSorted((a, b) => a.urgency - b.urgency);
    const least = sorted[0]?.urgency;
    const most = sorted.at(-1)?.urgency;
    const wrong = ranked.find(
      ({ end, urgency }) => end && least !== most && urgency === (end === "high" ? least : most),
    );
    if (wrong === undefined) continue;
    const option = ofHandlers ? "interruptPriorities" : "priorities";
    throw cellError(
      wrong.row,
      column,
      `${quote(cellOf(wrong.row, column))} counts the other way than "${option}" says`,
      option,
    );
  }
}

/** A threshold that is a priority number becomes the name of the highest task that it keeps out. */
export function nameThresholds(
  tasks: Pick<RtcTask, "name" | "priority" | "threshold" | "interrupt">[],
  rows: readonly GridRow[],
  { threshold: column, priority: priorities }: Columns,
  rule: string | undefined,
): void {
  const others = tasks.filter(({ interrupt }) => !interrupt);
  if (!column || !readsPriorityNumbers(rule) || others.some(({ priority }) => priority === undefined)) return;
  const minusOneCounts = others.some(({ priority = 0 }) => priority < 0);
  const sign = rule === "low-number-first" ? 1 : -1;
  const ranked = tasks
    .flatMap(({ name, priority = 0, interrupt }, i) =>
      interrupt ? [] : { name: name ?? `t${i + 1}`, level: sign * priority },
    )
    .sort((a, b) => a.level - b.level);
  const levels = ranked.map(({ level }) => level);
  const levelOf = new Map(ranked.map(({ name, level }) => [name, level]));
  for (const [i, task] of tasks.entries()) {
    const number = wholeNumberIn(task.threshold ?? (minusOneCounts ? cellOf(rows[i], column) : ""));
    if (number === undefined || task.interrupt) continue;
    if (wholeNumberIn(cellOf(rows[i], priorities)) === undefined)
      throw cellError(rows[i], column, "beside priorities that are words, a threshold must be a task's name");
    const highest = ranked[countBelow(levels, sign * number)];
    if (highest === undefined)
      throw cellError(rows[i], column, `the threshold ${number} is below the task's own priority`);
    if ((levelOf.get(task.threshold ?? "") ?? highest.level) !== highest.level) {
      throw cellError(
        rows[i],
        column,
        `the threshold ${number} could be a priority or a task's name: give the tasks names that are no numbers`,
      );
    }
    task.threshold = highest.name;
  }
}
