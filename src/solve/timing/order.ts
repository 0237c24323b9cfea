import { hasPeriod, type Processor, type Ranking, type StatedTask, type TaskSet } from "../../analysis/model/task.ts";
import { type OffsetStep, withChosenOffsets } from "../../analysis/offsets/choice.ts";
import { optimalRanking } from "../../analysis/optimal-order.ts";
import { canRank, type PriorityRule, type Rules, rankAlike, rankBy } from "../../analysis/priorities.ts";
import { policyOf } from "../../analysis/schedulers/policies.ts";
import type { Resource } from "../../analysis/system/model.ts";
import type { ProcessorOptions } from "../../contract/models.ts";
import { type RtcRequest, type RtcTask, readsPriorityNumbers } from "../../contract/rtc.ts";
import type { Warning } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import type { Budget } from "../../core/budget.ts";
import type { Hints } from "../../formats/hints.ts";
import { type Acceptance, isAccepted } from "./acceptance.ts";

/** One processor's tasks as listed, and what decides their order. The two rules are as the request has them. */
export interface Listing<T extends StatedTask> {
  tasks: T[];
  processor: Processor;
  priorities: RtcRequest["priorities"];
  interruptPriorities: RtcRequest["interruptPriorities"];
  /** The processor's options and the request's tasks, by position, without defaults. */
  declared: { options: ProcessorOptions; tasks: readonly Partial<RtcTask>[] };
  acceptance: Acceptance;
  /** Present if the offsets are to be chosen. */
  offsetStep: OffsetStep | undefined;
  hints?: Hints;
}

export interface Ordered<T extends StatedTask> {
  set: TaskSet<T>;
  order: Resource["order"];
  warnings: Warning[];
}

const FALLBACK = "The results are for deadline-minus-jitter order.";
const NO_ORDER = {
  none: { code: "no-feasible-order", detail: `No priority order lets every task meet its deadline. ${FALLBACK}` },
  undecided: {
    code: "order-undecided",
    detail: `The search found no order, but one may exist, since the search depends on upper bounds. ${FALLBACK}`,
  },
  "time-limit": {
    code: "order-undecided",
    option: "timeLimitMs",
    detail: `The time limit ended the search for an order. ${FALLBACK}`,
  },
} satisfies Record<string, Warning>;

type Asked = Pick<Listing<StatedTask>, "tasks" | "processor" | "priorities" | "interruptPriorities" | "acceptance">;

/**
 * The rules in force. For `optimal`, the one that its search starts from. Interrupt controllers disagree on which way a
 * number counts, whatever the kernel does, so handlers without a rule of their own are equals, which bounds both orders.
 */
export function rulesOf({ tasks, processor, priorities = "listed", interruptPriorities, acceptance }: Asked): Rules {
  if (!policyOf(processor).hasPriorities) return { handlers: interruptPriorities ?? "listed", others: "none" };
  const others: PriorityRule = priorities === "optimal" ? "deadline-minus-jitter" : priorities;
  const isDirectionUnknown =
    readsPriorityNumbers(others) &&
    !isAccepted("handler-order-assumed", acceptance) &&
    hasDistinctHandlerNumbers(tasks);
  return { handlers: interruptPriorities ?? (isDirectionUnknown ? "none" : others), others };
}

export function hasDistinctHandlerNumbers(tasks: readonly StatedTask[]): boolean {
  const first = tasks.find(({ interrupt }) => interrupt);
  return first !== undefined && tasks.some(({ interrupt, priority }) => interrupt && priority !== first.priority);
}

/** Returns the rule that orders the tasks of a processor, or its scheduler if that has no priorities. */
export function getOrderName({ processor, priorities = "listed" }: Asked): string {
  return policyOf(processor).hasPriorities ? priorities : processor.scheduler;
}

/** The set in the priority order and with the offsets that a request asks for. It never throws at the time limit. */
export function orderTasks<T extends StatedTask>(listing: Listing<T>, budget: Budget): Ordered<T> {
  const ordered = inPriorityOrder(listing, budget);
  const { offsetStep } = listing;
  if (!offsetStep) return ordered;
  const set = withChosenOffsets(ordered.set, offsetStep, budget);
  const undone = ordered.set.tasks.filter(({ offset }, i) => offset !== undefined && set.tasks[i].offset === undefined);
  if (undone.length === 0) return { ...ordered, set };
  const tasks = undone.map(({ name }) => name);
  const detail = `The time limit ended the choice of offsets, so these have none: ${listNames(tasks)}. A larger "offsetStep" is quicker.`;
  return {
    ...ordered,
    set,
    warnings: [...ordered.warnings, { code: "choice-cut", detail, tasks, option: "offsetStep" }],
  };
}

function inPriorityOrder<T extends StatedTask>(listing: Listing<T>, budget: Budget): Ordered<T> {
  const { tasks, processor, priorities, interruptPriorities } = listing;
  const inOrder = (ranking: Ranking<T>, order: Resource["order"], warnings: Warning[] = []): Ordered<T> => ({
    set: { tasks: ranking.tasks, levelEnds: ranking.levelEnds, processor },
    order,
    warnings,
  });
  const rules = rulesOf(listing);
  if (!canRank(rules, tasks)) return inOrder(rankAlike("none", tasks), "unknown");
  const ranking = rankBy(rules, tasks);
  if (priorities !== "optimal") return inOrder(ranking, "final");

  const periodic = ranking.tasks.filter((task) => hasPeriod(task));
  if (periodic.length < tasks.length) return inOrder(rankAlike("none", tasks), "unknown");
  const start = { ...ranking, tasks: periodic, processor };
  const found = budget.attempt(() => optimalRanking(start, interruptPriorities !== undefined, budget)) ?? "time-limit";
  if (typeof found === "object") return inOrder(found, "final");
  return inOrder(ranking, found === "none" ? "final" : "provisional", [{ ...NO_ORDER[found] }]);
}
