import type { Processor, StatedTask } from "../../analysis/model/task.ts";
import type { Activity } from "../../analysis/system/model.ts";
import { refusal } from "../../contract/errors.ts";
import { addFaultContext } from "../../contract/fault-context.ts";
import type { Limits } from "../../contract/limits.ts";
import { SystemQuery, SystemRequest, type SystemResource, type SystemTask } from "../../contract/system.ts";
import { validator } from "../../contract/validate.ts";
import { closeTo, listNames, quote } from "../../contract/wording.ts";
import type { Int } from "../../core/arithmetic/int.ts";
import type { Hints } from "../../formats/hints.ts";
import { keyMeantBy } from "../../formats/table/headers.ts";
import { checkCount } from "../numbers.ts";
import { type Input, readSharedOptions } from "../solver.ts";
import { type Acceptance, readAcceptance } from "../timing/acceptance.ts";
import { checkNamesDiffer, checkUnique } from "../timing/names.ts";
import { readOffsetStep, withoutIgnoredOffsets } from "../timing/offsets.ts";
import type { Listing } from "../timing/order.ts";
import { readProcessor } from "../timing/read-processor.ts";
import { checkModel } from "../timing/refusals.ts";
import { converting, TimeCheck, type TimeReader } from "../timing/time-reader.ts";
import { activityOf, type Bus, readTaskKeys, type TaskKeys } from "./activities.ts";
import { type NamedChain, readChain } from "./chains.ts";
import { type Clock, clockOf } from "./clock.ts";
import { checkResourceKeys, checkTaskKeys } from "./keys.ts";
import { linkPaths } from "./paths.ts";

export interface ResourceInput extends Listing<StatedTask> {
  name: string;
  /** As listed, like `tasks`. */
  activities: Activity[];
  /** The frames that have only the bus's assumed period. */
  assumed: StatedTask[];
}

/** All that holds a time, in ticks. */
interface Timed {
  tasks: TaskKeys[];
  processors: Processor[];
  assumedPeriods: (Int | undefined)[];
  chainDeadlines: (Int | undefined)[];
  offsetStep: ResourceInput["offsetStep"];
}

export interface SystemInput extends Input {
  resources: ResourceInput[];
  /** As listed. */
  activities: Activity[];
  /** As listed, like `activities`. */
  taskKeys: TaskKeys[];
  chains: NamedChain[];
  horizon: number;
  offsets: SystemRequest["offsets"];
  clock: Clock;
  unit: SystemRequest["unit"];
  acceptance: Acceptance;
}

const validate = validator(SystemRequest, (word) => (keyMeantBy(word) === "processor" ? "resource" : keyMeantBy(word)));

export function readSystem(body: unknown, limits: Limits, hints?: Hints): SystemInput {
  try {
    return validateSystemRequest(body, limits, hints);
  } catch (error) {
    throw addFaultContext(error, body, SystemQuery);
  }
}

function validateSystemRequest(body: unknown, limits: Limits, hints: Hints | undefined): SystemInput {
  const request = withoutIgnoredOffsets(validate(body));
  const { resources, tasks, chains = [], horizon = 100, unit } = request;
  for (const [key, list] of Object.entries({ resources, tasks, chains }))
    checkCount(list.length, key, `/${key}`, limits);
  checkUnique(
    resources.map(({ name }) => name),
    "/resources",
  );
  checkUnique(
    chains.map(({ name }, index) => name ?? `c${index + 1}`),
    "/chains",
  );
  checkNamesDiffer(tasks);
  resources.forEach(checkResourceKeys);
  const homes = homesOf(request);
  for (const [index, task] of tasks.entries()) checkTaskKeys(task, index, resources[homes[index]]);
  checkSharing(tasks, homes, resources);

  const check = new TimeCheck(limits);
  readTimes(request, homes, check);
  const clock = clockOf(request, check.finish(), limits);
  const timed = readTimes(request, homes, converting(clock.toTicks));
  const buses = resources.map((resource, index) => busOf(resource, timed.assumedPeriods[index], clock));
  const activities = timed.tasks.map((keys, index) => activityOf(keys, buses[homes[index]], clock));
  const byName = new Map(activities.map((activity) => [activity.task.name, activity]));
  linkPaths(
    activities,
    timed.tasks.map(({ activation }) => activation),
    byName,
  );
  const acceptance = readAcceptance(request);
  const members = resources.map((): Activity[] => []);
  for (const [index, home] of homes.entries()) members[home].push(activities[index]);
  return {
    ...readSharedOptions(request, limits),
    resources: members.map((own, index) =>
      readResource(request, index, { ...timed.processors[index], bitTime: buses[index]?.bit }, own, clock, {
        hints,
        acceptance,
        offsetStep: timed.offsetStep,
      }),
    ),
    activities,
    taskKeys: timed.tasks,
    chains: chains.map((chain, index) => readChain(chain, index, byName, timed.chainDeadlines[index])),
    horizon,
    offsets: request.offsets,
    clock,
    unit,
    acceptance,
  };
}

function readTimes(request: SystemRequest, homes: readonly number[], times: TimeReader): Timed {
  const { resources, tasks, chains = [] } = request;
  return {
    tasks: tasks.map((task, position) => readTaskKeys(task, position, resources[homes[position]], times)),
    processors: resources.map((resource, index) => readProcessor(resource, `/resources/${index}`, times)),
    assumedPeriods: resources.map(({ assumedPeriod: period }, index) =>
      period === undefined ? undefined : times.at(period, "positive", `/resources/${index}/assumedPeriod`),
    ),
    chainDeadlines: chains.map(({ deadline }, index) =>
      deadline === undefined ? undefined : times.at(deadline, "non-negative", `/chains/${index}/deadline`),
    ),
    offsetStep: readOffsetStep(request, times),
  };
}

function busOf(
  { bitRate, dataBitRate }: SystemResource,
  assumedPeriod: Int | undefined,
  clock: Clock,
): Bus | undefined {
  if (bitRate === undefined) return undefined;
  return { bit: clock.bitTime(bitRate), dataBit: clock.bitTime(dataBitRate ?? bitRate), assumedPeriod };
}

function readResource(
  request: SystemRequest,
  index: number,
  processor: Processor,
  activities: Activity[],
  clock: Clock,
  shared: Pick<ResourceInput, "hints" | "acceptance" | "offsetStep">,
): ResourceInput {
  const resource = request.resources[index];
  const tasks = activities.map(({ task }) => task);
  const given = tasks.map(({ position }) => request.tasks[position]);
  const input: ResourceInput = {
    name: resource.name,
    activities,
    assumed: tasks.filter(
      ({ period }, i) => period !== undefined && (given[i].period ?? given[i].after ?? given[i].afterAll) === undefined,
    ),
    tasks,
    processor,
    priorities: processor.bitTime ? "low-number-first" : resource.priorities,
    interruptPriorities: resource.interruptPriorities,
    declared: { options: resource, tasks: request.tasks },
    ...shared,
  };
  checkModel(input, { options: resource, tasks: given, pointer: `/resources/${index}` }, clock.report);
  return input;
}

/** The index of each task's resource. */
function homesOf({ resources, tasks }: SystemRequest): number[] {
  const indexes = new Map(resources.map(({ name }, index) => [name, index]));
  return tasks.map(({ resource }, position) => {
    const home = indexes.get(resource);
    if (home !== undefined) return home;
    const names = [...indexes.keys()];
    const meant = closeTo(resource, names);
    const hint = meant === undefined ? `there are ${listNames(names)}` : `did you mean ${quote(meant)}?`;
    throw refusal("invalid-request", `/tasks/${position}/resource`, `no resource is named ${quote(resource)}: ${hint}`);
  });
}

/** An identifier belongs to one frame of a bus, and a lock to one processor. */
function checkSharing(
  tasks: readonly SystemTask[],
  homes: readonly number[],
  resources: readonly SystemResource[],
): void {
  const senders = new Map<number, number>();
  const lockHomes = new Map<string, number>();
  for (const [position, { id, extended = false, locks }] of tasks.entries()) {
    const home = homes[position];
    const key = (2 * home + Number(extended)) * 2 ** 29 + (id ?? 0);
    const other = id === undefined ? undefined : senders.get(key);
    if (other !== undefined)
      throw refusal(
        "invalid-request",
        `/tasks/${position}/id`,
        `the frame ${quote(tasks[other].name ?? `t${other + 1}`)} has the identifier ${id} too`,
      );
    if (id !== undefined) senders.set(key, position);
    for (const lock of locks ? Object.keys(locks).map((name) => name.normalize()) : []) {
      const first = lockHomes.get(lock) ?? home;
      lockHomes.set(lock, first);
      if (first === home) continue;
      const detail = `the lock ${quote(lock)} is used on ${quote(resources[first].name)} too, and blocking across processors is not analysed`;
      throw refusal("invalid-request", `/tasks/${position}/locks`, detail);
    }
  }
}
