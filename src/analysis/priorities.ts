import { compare, type Int, sub } from "../core/arithmetic/int.ts";
import type { Ranking, StatedTask } from "./model/task.ts";

/** What each rule sorts by, the least first. Sorting is stable, so ties stay as listed. */
const SORT_KEYS = {
  "rate-monotonic": ({ period }) => period,
  "deadline-monotonic": ({ deadline }) => deadline,
  "deadline-minus-jitter": ({ deadline, jitter }) => (deadline === undefined ? undefined : sub(deadline, jitter)),
  "low-number-first": ({ priority }) => priority,
  "high-number-first": ({ priority }) => priority && -priority,
} satisfies Record<string, (task: StatedTask) => Int | undefined>;

/** Under "none", no task is above another: for a scheduler without priorities, or where they are not known. */
export type PriorityRule = "listed" | "none" | keyof typeof SORT_KEYS;

/** Handlers stand above all other tasks, and have a rule of their own. */
export interface Rules<Rule = PriorityRule> {
  handlers: Rule;
  others: Rule;
}

export function ruleOf<Rule>({ handlers, others }: Rules<Rule>, { interrupt }: { interrupt?: boolean }): Rule {
  return interrupt ? handlers : others;
}

/** Whether every task has what its rule sorts by. */
export function canRank(rules: Rules, tasks: readonly StatedTask[]): boolean {
  if (rules.handlers === "listed" && rules.others === "listed") return true;
  return tasks.every((task) => {
    const rule = ruleOf(rules, task);
    return rule === "listed" || rule === "none" || SORT_KEYS[rule](task) !== undefined;
  });
}

/** Needs `canRank`. */
export function rankBy<T extends StatedTask>(rules: Rules, listed: readonly T[]): Ranking<T> {
  if (!listed.some(isHandler)) return rankAlike(rules.others, listed);
  const top = rankAlike(rules.handlers, listed.filter(isHandler));
  const rest = rankAlike(
    rules.others,
    listed.filter((task) => !isHandler(task)),
  );
  return {
    tasks: [...top.tasks, ...rest.tasks],
    levelEnds: [...top.levelEnds, ...rest.levelEnds.map((end) => top.tasks.length + end)],
  };
}

const isHandler = ({ interrupt }: StatedTask): boolean => interrupt;

/** Of the rules that sort, only priority numbers can make two tasks equals. */
export function rankAlike<T extends StatedTask>(rule: PriorityRule, listed: readonly T[]): Ranking<T> {
  if (rule === "none") return { tasks: listed, levelEnds: listed.map(() => listed.length) };
  const keyOf = rule === "listed" ? undefined : SORT_KEYS[rule];
  const tasks = keyOf ? listed.toSorted((a, b) => compare(keyOf(a) as Int, keyOf(b) as Int)) : listed;
  const levelEnds = tasks.map((_, index) => index + 1);
  if (rule.endsWith("number-first")) {
    for (let i = tasks.length - 2; i >= 0; i--) {
      if (tasks[i].priority === tasks[i + 1].priority) levelEnds[i] = levelEnds[i + 1];
    }
  }
  return { tasks, levelEnds };
}
