// What the results themselves leave open.

import type { StatedTask } from "../../analysis/model/task.ts";
import type { WorstCase } from "../../analysis/schedulers/scheduler.ts";
import type { Warning, WarningCode } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import { secondPassCut } from "./offsets.ts";

type Caveated = Pick<WorstCase, "blocking" | "laterJobsLeftOut" | "offsets"> & {
  task: StatedTask;
  unprovenOverload?: boolean;
};

const CAVEATS: {
  code: WarningCode;
  option?: string;
  applies(found: Caveated): boolean | undefined;
  detail(names: string): string;
}[] = [
  {
    code: "later-jobs-ignored",
    option: "jobs",
    applies: (found) => found.laterJobsLeftOut,
    detail: (names) => `Only first jobs were analysed, and a later job could be worse for ${names}.`,
  },
  {
    code: "upper-bound",
    applies: (found) => found.unprovenOverload || found.blocking?.derived.isBound,
    detail: (names) =>
      `What is counted for waiting on locks under inheritance is safe but may not be reached, so the results are upper bounds for ${names}.`,
  },
  {
    code: "upper-bound",
    applies: (found) => found.offsets === "bound",
    detail: (names) =>
      `Under these offsets the worst case may not be reached, so the results are upper bounds for ${names}.`,
  },
  { code: "second-pass-cut", applies: (found) => found.offsets === "cut", detail: () => secondPassCut().detail },
  {
    code: "hand-off-longer",
    option: "locking",
    applies: (found) => found.blocking?.derived.handOffIsLonger,
    detail: (names) =>
      `If the kernel hands a lock straight to a waiter, set "locking" to inheritance-hand-off: it blocks ${names} for longer.`,
  },
];

export function hasCaveat({ laterJobsLeftOut, unprovenOverload, offsets, blocking }: Caveated): boolean {
  const { isBound, handOffIsLonger } = blocking?.derived ?? {};
  return Boolean(laterJobsLeftOut || unprovenOverload || offsets || isBound || handOffIsLonger);
}

export function resultWarnings(cases: readonly Caveated[]): Warning[] {
  if (!cases.some(hasCaveat)) return [];
  return CAVEATS.flatMap(({ code, option, applies, detail }) => {
    const names = cases.filter(applies).map(({ task }) => task.name);
    return names.length > 0 ? { code, detail: detail(listNames(names)), tasks: names, ...(option && { option }) } : [];
  });
}
