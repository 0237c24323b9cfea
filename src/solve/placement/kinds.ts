// The kinds of processor, and what each makes of a task.

import { refusal } from "../../contract/errors.ts";
import type { Limits } from "../../contract/limits.ts";
import type { PlacementRequest, PlacementTask, ProcessorKind } from "../../contract/placement.ts";
import type { RtcTask } from "../../contract/rtc.ts";
import { listNames, pointerSegment, quote } from "../../contract/wording.ts";
import { times } from "../../formats/decimal-math.ts";
import { NumberCheck } from "../numbers.ts";
import { checkUnique } from "../timing/names.ts";

const MOST_KINDS = 1000;
/** Each task, with its segments and locks, is read and kept once for each kind. */
const COPIES_PER_ITEM = 3;

export function readKinds(request: PlacementRequest, limits: Limits): Required<ProcessorKind>[] {
  const { processors, cores, tasks, objective } = request;
  if (processors && cores !== undefined)
    throw refusal("invalid-request", "/cores", 'give "processors" or "cores", not both');
  if (objective === "most-headroom" && !processors && cores === undefined)
    throw refusal(
      "invalid-request",
      "/objective",
      'headroom is that of given processors: set "cores" or "processors"',
      "cores",
    );
  const kinds = (processors ?? [{ name: "core", count: cores ?? tasks.length }]).map(
    ({ name, count = 1, wcetFactor = 1 }: ProcessorKind) => ({ name, count, wcetFactor }),
  );
  if (kinds.length > MOST_KINDS)
    throw refusal("limit-exceeded", "/processors", `there are ${kinds.length} kinds; the limit is ${MOST_KINDS}`);
  const parts = tasks.reduce(
    (sum, { segments = [], locks = {} }) => sum + 1 + segments.length + Object.keys(locks).length,
    0,
  );
  const copies = kinds.length * parts;
  const most = COPIES_PER_ITEM * limits.maxItems;
  if (kinds.length > 1 && copies > most) {
    const detail = `the kinds times the tasks, with their segments and locks, are ${copies}; the limit is ${most}`;
    throw refusal("limit-exceeded", "/processors", detail);
  }
  const names = kinds.map(({ name }) => name);
  checkUnique(names, "/processors");
  const numbers = new NumberCheck(limits);
  for (const [index, { wcetFactor }] of kinds.entries())
    numbers.take(wcetFactor, "positive", "/processors", index, "wcetFactor");
  const known = new Set(names);
  for (const [position, task] of tasks.entries()) checkOwnKeys(task, `/tasks/${position}`, known, numbers);
  numbers.finish();
  return kinds;
}

function checkOwnKeys(task: PlacementTask, pointer: string, kinds: ReadonlySet<string>, numbers: NumberCheck): void {
  const checkKind = (name: string | undefined, at: string): void => {
    if (name !== undefined && kinds.has(name)) return;
    const detail = `no kind of processor is named ${quote(name ?? "")}: there are ${listNames([...kinds])}. Name your own in "processors"`;
    throw refusal("invalid-request", pointer + at, detail, "processors");
  };
  for (const [index, name] of task.on?.entries() ?? []) checkKind(name, `/on/${index}`);
  for (const [name, wcet] of Object.entries(task.wcetOn ?? {})) {
    const at = `/wcetOn${pointerSegment(name)}`;
    checkKind(name, at);
    numbers.take(wcet, "positive", pointer + at);
    if (task.segments || Object.keys(task.locks ?? {}).length > 0 || Number(task.nonPreemptiveRegion ?? 0) !== 0) {
      const detail = 'the lengths of this task\'s sections there are not known: give that kind a "wcetFactor" instead';
      throw refusal("invalid-request", pointer + at, detail);
    }
  }
}

/** The task as /rtc would have it on that kind. Undefined if it may not run there. */
export function taskOn(task: PlacementTask, { name, wcetFactor }: Required<ProcessorKind>): RtcTask | undefined {
  const { on, wcetOn = {}, ...own } = task;
  if (on && !on.includes(name)) return undefined;
  if (Object.hasOwn(wcetOn, name)) return { ...own, wcet: wcetOn[name] };
  if (wcetFactor === 1) return own;
  const { wcet, nonPreemptiveRegion, segments, locks } = own;
  const longer = Object.entries(locks ?? {}).map(([lock, time]) => [lock, times(time, wcetFactor)]);
  return {
    ...own,
    wcet: times(wcet, wcetFactor),
    ...(nonPreemptiveRegion !== undefined && { nonPreemptiveRegion: times(nonPreemptiveRegion, wcetFactor) }),
    ...(segments && { segments: segments.map((time) => times(time, wcetFactor)) }),
    ...(locks && { locks: Object.fromEntries(longer) }),
  };
}
