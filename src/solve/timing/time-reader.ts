import type { Exact } from "../../contract/common.ts";
import type { Limits } from "../../contract/limits.ts";
import type { Int } from "../../core/arithmetic/int.ts";
import { NumberCheck, type Sign } from "../numbers.ts";
import { TASK_KEYS, type TimeKey } from "./task-keys.ts";

/** The only way from a request's times to ticks, so none escapes its check. */
export interface TimeReader {
  /** A time under a task's key. `within` leads on to it, where the key holds several. */
  ofTask(time: Exact, position: number, key: TimeKey, within?: string): Int;
  at(time: Exact, sign: Sign, pointer: string): Int;
}

/**
 * For the first reading of a request, when its tick is not known yet. It checks each time and finds that tick. What it
 * returns means nothing, unless all times turn out to be whole: then they are their own ticks, and one reading is enough.
 */
export class TimeCheck implements TimeReader {
  allWhole = true;
  private readonly numbers: NumberCheck;

  constructor(limits: Limits) {
    this.numbers = new NumberCheck(limits);
  }

  ofTask(time: Exact, position: number, key: TimeKey, within = ""): Int {
    if (this.numbers.isOrdinary(time) && time > 0) return time;
    this.numbers.take(time, TASK_KEYS[key].time, "/tasks", position, key + within);
    return this.asTicks(time);
  }

  at(time: Exact, sign: Sign, pointer: string): Int {
    this.numbers.take(time, sign, pointer);
    return this.asTicks(time);
  }

  /** The decimal places that the times need. Throws if any was at fault. */
  finish(): number {
    return this.numbers.finish();
  }

  private asTicks(time: Exact): Int {
    if (this.numbers.isOrdinary(time)) return time;
    this.allWhole = false;
    return 0;
  }
}

/** For the second reading, of times that have passed the first. */
export function converting(toTicks: (time: Exact) => Int): TimeReader {
  return { ofTask: toTicks, at: toTicks };
}
