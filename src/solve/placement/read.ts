import type { Task } from "../../analysis/model/task.ts";
import type { Platform } from "../../analysis/placement/model.ts";
import { refusal } from "../../contract/errors.ts";
import { addFaultContext } from "../../contract/fault-context.ts";
import type { Limits } from "../../contract/limits.ts";
import {
  PlacementQuery,
  PlacementRequest,
  type PlacementResponse,
  type ProcessorKind,
} from "../../contract/placement.ts";
import type { RtcTask } from "../../contract/rtc.ts";
import { isObject, validator } from "../../contract/validate.ts";
import { quote } from "../../contract/wording.ts";
import { toScaled, unscaler } from "../../formats/decimal.ts";
import type { Hints } from "../../formats/hints.ts";
import { keyMeantBy } from "../../formats/table/headers.ts";
import { checkCount } from "../numbers.ts";
import { type Input, readSharedOptions } from "../solver.ts";
import { readAcceptance } from "../timing/acceptance.ts";
import { checkNamesDiffer, checkNamesKnown } from "../timing/names.ts";
import type { Listing } from "../timing/order.ts";
import { readProcessor } from "../timing/read-processor.ts";
import { readTask } from "../timing/read-task.ts";
import { checkModel } from "../timing/refusals.ts";
import { converting, TimeCheck, type TimeReader } from "../timing/time-reader.ts";
import { readKinds, taskOn } from "./kinds.ts";

export interface PlacementInput extends Input {
  request: PlacementRequest;
  /** All tasks with their own times, as if they shared one processor. */
  listing: Listing<Task>;
  /** In the order of the platform's, each with the tasks as they are spelled on it. */
  kinds: (Required<ProcessorKind> & { tasks: (RtcTask | undefined)[] })[];
  platform: Platform;
  limits: Limits;
  /** The last answer. A picture shows that one, since a search that the time limit ends may not find it again. */
  solved: { answer?: PlacementResponse };
}

const FIXES_ORDER = "the search chooses the priorities";
const TIES_PROCESSORS = "the processors would no longer be independent";

/** The keys of a task on /rtc and /system that have no place here, and why. */
const UNPLACEABLE = {
  priority: FIXES_ORDER,
  threshold: FIXES_ORDER,
  offset: TIES_PROCESSORS,
  clock: TIES_PROCESSORS,
  after: TIES_PROCESSORS,
  afterAll: TIES_PROCESSORS,
};

const validate = validator(PlacementRequest, (word) => (keyMeantBy(word) === "processor" ? "on" : keyMeantBy(word)));

export function readPlacement(body: unknown, limits: Limits, hints?: Hints): PlacementInput {
  try {
    return validatePlacementRequest(body, limits, hints);
  } catch (error) {
    throw addFaultContext(error, body, PlacementQuery);
  }
}

function validatePlacementRequest(body: unknown, limits: Limits, hints: Hints | undefined): PlacementInput {
  checkPlaceable(body);
  const request = validate(body);
  checkCount(request.tasks.length, "tasks", "/tasks", limits);
  checkNamesDiffer(request.tasks);
  const readAll = (tasks: readonly (RtcTask | undefined)[], times: TimeReader): (Task | undefined)[] =>
    tasks.map((task, position) => task && readTask(task, position, request, times));

  // The times as they are given come first, so that a fault is named in the caller's own numbers.
  const check = new TimeCheck(limits);
  readAll(request.tasks, check);
  readProcessor(request, "", check);
  check.finish();
  const kinds = readKinds(request, limits).map((kind) => ({
    ...kind,
    tasks: request.tasks.map((task) => taskOn(task, kind)),
  }));
  for (const { tasks } of kinds) readAll(tasks, check);
  const places = check.finish();
  const times = converting((time) => toScaled(time, places));

  const listing: Listing<Task> = {
    tasks: readAll(request.tasks, times) as Task[],
    processor: readProcessor(request, "", times),
    priorities: undefined,
    interruptPriorities: undefined,
    declared: { options: request, tasks: request.tasks },
    acceptance: readAcceptance(request),
    offsetStep: undefined,
    hints,
  };
  checkModel(listing, { options: request, tasks: request.tasks, pointer: "" }, unscaler(places));
  const platform = {
    kinds: kinds.map(({ count, tasks }) => ({ count, tasks: readAll(tasks, times) })),
    processor: listing.processor,
    together: readGroups(request.together, "/together", listing.tasks),
    apart: readGroups(request.apart, "/apart", listing.tasks),
  };
  return { ...readSharedOptions(request, limits), request, listing, kinds, platform, limits, solved: {} };
}

function checkPlaceable(body: unknown): void {
  if (!isObject(body) || !Array.isArray(body.tasks)) return;
  for (const [position, task] of body.tasks.entries()) {
    const [key, why] = Object.entries(UNPLACEABLE).find(([each]) => isObject(task) && task[each] !== undefined) ?? [];
    if (key)
      throw refusal("invalid-request", `/tasks/${position}/${key}`, `a task to be placed has no "${key}": ${why}`);
  }
}

function readGroups(groups: readonly string[][] = [], pointer: string, tasks: readonly Task[]): number[][] {
  const positions = new Map(groups.length > 0 ? tasks.map(({ name, position }) => [name, position]) : []);
  return Array.from(groups, (names = [], group) => {
    if (names.length < 2) throw refusal("invalid-request", `${pointer}/${group}`, "a group needs two names or more");
    const seen = new Set<string>();
    return Array.from(names, (name = "", index) => {
      const at = `${pointer}/${group}/${index}`;
      if (!positions.has(name)) checkNamesKnown([name], tasks, () => at);
      if (seen.has(name)) throw refusal("invalid-request", at, `${quote(name)} stands twice in this group`);
      seen.add(name);
      return positions.get(name) as number;
    });
  });
}
