import { hasOffsets, levelStart, type StatedTask } from "../../analysis/model/task.ts";
import { secondPass } from "../../analysis/offsets/system.ts";
import { analyseChain } from "../../analysis/system/chains.ts";
import type { Resource, Standing, TaskOutcome } from "../../analysis/system/model.ts";
import { analyseSystem } from "../../analysis/system/propagation.ts";
import { worstVerdict } from "../../analysis/verdict.ts";
import type { Exact } from "../../contract/common.ts";
import type { SystemChainResult, SystemResponse, SystemTaskResult } from "../../contract/system.ts";
import { type Int, sub } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { MissVerifier } from "../timing/assumptions/misses.ts";
import { addResourceName } from "../timing/assumptions/model.ts";
import { reportBlocking } from "../timing/blocking.ts";
import { reportLoad } from "../timing/load.ts";
import { leftOutWarnings, noOffsetsWarning, reportChoice, secondPassCut } from "../timing/offsets.ts";
import { type Ordered, orderTasks } from "../timing/order.ts";
import type { TaskKeys } from "./activities.ts";
import { createResourceWarnings, downgradeUnprovenMisses } from "./assumptions.ts";
import type { NamedChain } from "./chains.ts";
import type { Clock } from "./clock.ts";
import type { SystemInput } from "./read.ts";
import { outcomeWarnings } from "./warnings.ts";

export function ordersOf({ resources }: SystemInput, budget: Budget): Ordered<StatedTask>[] {
  return resources.map((resource) => orderTasks(resource, budget));
}

export function answerSystem(input: SystemInput, budget: Budget, orders = ordersOf(input, budget)): SystemResponse {
  const resources = resourcesOf(input, orders);
  const { outcomes: first, overloaded } = analyseSystem(resources, input.horizon, budget);
  const { outcomes, isComplete, leftOut } = secondPass(resources, first, input.horizon, true, budget);
  const unaided = input.offsets === "chosen" ? secondPass(resources, first, input.horizon, false, budget) : undefined;

  const results = new ResultWriter(input.clock);
  const tasks = outcomes.map((outcome, position) => results.ofTask(outcome, input.taskKeys[position]));
  for (const { resource, index, times } of unaided?.outcomes ?? []) {
    const task = resource.set.tasks[index];
    Object.assign(tasks[task.position], reportChoice(task, times?.latency, results.report));
  }
  const chains = input.chains.map((chain) => results.ofChain(chain, outcomes));

  const assumptions = input.resources.map((resource, r) =>
    createResourceWarnings(input, resource, orders[r].set, outcomes, budget),
  );
  const verifiers = input.resources.map(
    (resource, r) => new MissVerifier(resource, orders[r].set, assumptions[r], budget),
  );
  downgradeUnprovenMisses(input, { tasks, chains }, verifiers);
  const warnings = input.resources.flatMap((resource, r) =>
    addResourceName(resource, [
      ...assumptions[r],
      ...orders[r].warnings,
      ...outcomeWarnings(resource, orders[r], outcomes, overloaded[r]),
    ]),
  );
  warnings.push(...leftOutWarnings(leftOut));
  if (!isComplete && first.some(({ status }) => status === "solved")) warnings.push(secondPassCut());
  if ((input.offsets ?? "ignored") !== "ignored" && !input.resources.some(hasOffsets))
    warnings.push(noOffsetsWarning(input.offsets, input.resources[0].hints));
  if (results.rounded) {
    const detail =
      "A bit time is no finite decimal, so times are rounded up to 1 ns. The verdicts use the exact values.";
    warnings.push({ code: "times-rounded", detail });
  }
  return {
    status: budget.cutShort ? "time-limit" : "solved",
    verdict: overloaded.includes(true) ? "unschedulable" : worstVerdict([...tasks, ...chains]),
    ...(input.unit && { unit: input.unit }),
    warnings,
    resources: input.resources.map(({ name }, r) => ({ name, utilization: reportLoad(orders[r].set, 6) })),
    tasks,
    chains,
  };
}

/** The activities go by the sets' order. They take the chosen offsets from there. */
export function resourcesOf({ activities }: SystemInput, orders: readonly Ordered<StatedTask>[]): Resource[] {
  return orders.map(({ set, order }) => ({
    set,
    order,
    activities: set.tasks.map((task) => Object.assign(activities[task.position], { task })),
  }));
}

/** Turns outcomes into results in the caller's unit, and notes whether that rounded any time. */
class ResultWriter {
  rounded = false;
  private readonly clock: Clock;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  ofTask(outcome: TaskOutcome, { activation, frame }: TaskKeys): SystemTaskResult {
    const { resource, index, status, verdict, exact, times } = outcome;
    const { task, deadline } = resource.activities[index];
    const rank = 1 + levelStart(resource.set, index);
    const { name, interrupt } = task;
    const result: SystemTaskResult = { name, resource: activation.resource, rank, interrupt, status, verdict, exact };
    if (outcome.cause) result.cause = outcome.cause.task.name;
    if (activation.longName) result.longName = activation.longName;
    if (deadline !== undefined) result.deadline = this.report(deadline);
    if (frame) {
      result.id = frame.id;
      result.wcet = this.report(task.wcet);
    }
    if (times) {
      result.responseTime = this.report(times.responseTime);
      result.latency = this.report(times.latency);
      Object.assign(result, this.slackOf(deadline, times.latency));
    }
    return Object.assign(result, reportBlocking(times?.blocking, this.report));
  }

  ofChain(chain: NamedChain, outcomes: readonly TaskOutcome[]): SystemChainResult {
    const outcome = analyseChain(chain, outcomes);
    const { status, verdict, exact, latency, dataAge } = outcome;
    return {
      name: chain.name,
      status,
      ...causeOf(outcome),
      verdict,
      exact,
      ...(latency !== undefined && { latency: this.report(latency) }),
      ...(dataAge !== undefined && { dataAge: this.report(dataAge) }),
      ...this.slackOf(chain.deadline, latency),
    };
  }

  readonly report = (ticks: Int): Exact => {
    this.rounded ||= this.clock.rounds(ticks);
    return this.clock.report(ticks);
  };

  private slackOf(deadline: Int | undefined, latency: Int | undefined): { slack?: Exact } {
    if (deadline === undefined || latency === undefined) return {};
    return { slack: this.clock.report(sub(deadline, latency), true) };
  }
}

function causeOf({ cause }: Standing): { cause?: string } {
  return cause ? { cause: cause.task.name } : {};
}
