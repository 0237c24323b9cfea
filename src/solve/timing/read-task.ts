// A task of /rtc or /system, from its keys to ticks.

import { type Protection, type StatedTask, type Task, UNPROTECTED } from "../../analysis/model/task.ts";
import { refusal } from "../../contract/errors.ts";
import { getDefaultTaskName, LONGEST_NAME, type ProcessorOptions } from "../../contract/models.ts";
import type { RtcTask } from "../../contract/rtc.ts";
import { pointerSegment } from "../../contract/wording.ts";
import { type Int, max } from "../../core/arithmetic/int.ts";
import type { EveryKeyOf } from "./task-keys.ts";
import type { TimeReader } from "./time-reader.ts";

type GivenKeys = Partial<RtcTask>;

/** A frame need not give its wcet either. */
export type TaskAsGiven = Omit<StatedTask, "wcet"> & { wcet: Int | undefined };

type BeyondKeys = Pick<StatedTask, "position" | "protection" | "spacing">;

export function readTask(given: RtcTask, position: number, processor: ProcessorOptions, times: TimeReader): Task;
export function readTask(
  given: GivenKeys,
  position: number,
  processor: ProcessorOptions,
  times: TimeReader,
): TaskAsGiven;
export function readTask(
  given: GivenKeys,
  position: number,
  processor: ProcessorOptions,
  times: TimeReader,
): TaskAsGiven {
  const {
    name,
    deadline,
    jitter,
    blocking,
    priority,
    interrupt = false,
    offset,
    clock,
    burst = 1,
    minDistance,
  } = given;
  const wcet = given.wcet === undefined ? undefined : times.ofTask(given.wcet, position, "wcet");
  const period = given.period === undefined ? undefined : times.ofTask(given.period, position, "period");
  return {
    name: name ?? getDefaultTaskName(position),
    position,
    wcet,
    period,
    deadline: deadline === undefined ? period : times.ofTask(deadline, position, "deadline"),
    jitter: jitter === undefined ? 0 : times.ofTask(jitter, position, "jitter"),
    blocking: blocking === undefined ? 0 : times.ofTask(blocking, position, "blocking"),
    priority,
    interrupt,
    offset: offset === undefined ? undefined : times.ofTask(offset, position, "offset"),
    clock,
    burst,
    minDistance: minDistance === undefined ? 0 : times.ofTask(minDistance, position, "minDistance"),
    protection: readProtection(given, position, processor, times),
    spacing: undefined,
  } satisfies EveryKeyOf<"task"> & BeyondKeys;
}

/** A task's own preemption keys take the place of the processor's `preemptive`, which never applies to a handler. */
function readProtection(
  given: GivenKeys,
  position: number,
  processor: ProcessorOptions,
  times: TimeReader,
): Protection {
  const { preemptive, nonPreemptiveRegion, segments, threshold, locks } = given;
  const hasOwnKey = (nonPreemptiveRegion ?? segments ?? threshold) !== undefined;
  const keys = {
    preemptive: preemptive ?? (hasOwnKey || given.interrupt || processor.preemptive !== false),
    nonPreemptiveRegion:
      nonPreemptiveRegion === undefined ? 0 : times.ofTask(nonPreemptiveRegion, position, "nonPreemptiveRegion"),
    segments: segments ? readSegments(segments, position, times) : UNPROTECTED.segments,
    threshold,
    locks: locks ? readLocks(locks, position, times) : UNPROTECTED.locks,
  } satisfies EveryKeyOf<"protection">;
  return keys.preemptive && !hasOwnKey && locks === undefined ? UNPROTECTED : keys;
}

function readSegments(segments: NonNullable<GivenKeys["segments"]>, position: number, times: TimeReader): Int[] {
  // Unlike `map`, this visits the holes of a sparse array.
  return Array.from(segments, (time, index) => times.ofTask(time, position, "segments", `/${index}`));
}

function readLocks(locks: NonNullable<GivenKeys["locks"]>, position: number, times: TimeReader): Protection["locks"] {
  const longest = new Map<string, Int>();
  for (const [spelled, given] of Object.entries(locks)) {
    if (spelled === "" || spelled.length > LONGEST_NAME) {
      const pointer = `/tasks/${position}/locks${pointerSegment(spelled)}`;
      throw refusal("invalid-request", pointer, `a lock's name must have 1 to ${LONGEST_NAME} characters`);
    }
    // Two Unicode forms of one name look the same, and would hide that the lock is shared.
    const lock = spelled.normalize();
    const time = times.ofTask(given, position, "locks", pointerSegment(spelled));
    longest.set(lock, max(time, longest.get(lock) ?? time));
  }
  return Array.from(longest, ([lock, time]) => ({ lock, time }));
}
