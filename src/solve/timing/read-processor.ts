import type { Processor } from "../../analysis/model/task.ts";
import type { ProcessorOptions } from "../../contract/models.ts";
import type { TimeReader } from "./time-reader.ts";

/** `pointer` leads to the object that has the options. `preemptive` goes into each task, by `readTask`. */
export function readProcessor(options: ProcessorOptions, pointer: string, times: TimeReader): Processor {
  const { scheduler = "fixed-priority", locking = "ceiling", contextSwitch, supply } = options;
  return {
    scheduler,
    locking,
    contextSwitch:
      contextSwitch === undefined ? 0 : times.at(contextSwitch, "non-negative", `${pointer}/contextSwitch`),
    supply: supply && {
      budget: times.at(supply.budget, "positive", `${pointer}/supply/budget`),
      period: times.at(supply.period, "positive", `${pointer}/supply/period`),
    },
  } satisfies Record<Exclude<keyof ProcessorOptions, "preemptive">, unknown>;
}
