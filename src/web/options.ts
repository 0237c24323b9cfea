// The options that the page offers. Each has the name that it has in a query string.

import type { InputKind, PageInput, Route } from "./input.ts";

export interface PageOption {
  label: string;
  kinds: InputKind[];
  /** If it does not apply on all routes of those kinds. */
  routes?: Route[];
  /** The label of each value. "" leaves the option out of the request. Without these, it is a field for text. */
  choices?: Record<string, string>;
  placeholder?: string;
  /** It is always in view. The others appear once a message names them. */
  isCommon?: true;
}

const ORDERED: Pick<PageOption, "kinds" | "routes"> = { kinds: ["table", "rtc"], routes: ["rtc", "system"] };
const WITH_OFFSETS: Pick<PageOption, "kinds" | "routes"> = {
  kinds: ["table", "dbc", "rtc", "system"],
  routes: ["rtc", "system"],
};
const PROCESSOR: InputKind[] = ["table", "rtc", "placement"];
const TIMING: InputKind[] = [...PROCESSOR, "dbc", "system"];
const TO_PLACE: Pick<PageOption, "kinds" | "routes"> = { kinds: ["table", "placement"], routes: ["placement"] };
const STATED_ORDERS = {
  "low-number-first": "Low number first",
  "high-number-first": "High number first",
  listed: "As listed, first is highest",
};

export const OPTIONS: Record<string, PageOption> = {
  priorities: {
    label: "Priority order",
    ...ORDERED,
    isCommon: true,
    choices: {
      "": "From the input",
      "rate-monotonic": "Shortest period first",
      "deadline-monotonic": "Shortest deadline first",
      optimal: "Find one that works",
      ...STATED_ORDERS,
    },
  },
  interruptPriorities: {
    label: "Order of handlers",
    ...ORDERED,
    choices: {
      "": "Not chosen",
      ...STATED_ORDERS,
    },
  },
  scheduler: {
    label: "Scheduler",
    kinds: PROCESSOR,
    isCommon: true,
    choices: {
      "": "Default: fixed priorities",
      "fixed-priority": "Fixed priorities",
      edf: "Earliest deadline first",
      fifo: "First in, first out",
    },
  },
  offsets: {
    label: "Offsets",
    ...WITH_OFFSETS,
    isCommon: true,
    choices: { "": "Default: leave them out", given: "As given", chosen: "Choose them", ignored: "Leave them out" },
  },
  offsetStep: { label: "Step of offsets", ...WITH_OFFSETS },
  locking: {
    label: "Locking",
    kinds: PROCESSOR,
    choices: {
      "": "Not chosen",
      ceiling: "Priority ceiling",
      inheritance: "Priority inheritance",
      "inheritance-hand-off": "Inheritance, with hand-off",
      "non-preemptive": "No preemption in a lock",
    },
  },
  preemptive: {
    label: "Tasks are preemptive",
    kinds: PROCESSOR,
    choices: { "": "Default: yes", true: "Yes", false: "No" },
  },
  contextSwitch: { label: "Context switch", kinds: PROCESSOR },
  supply: { label: "Supply", ...ORDERED, placeholder: "3/5" },
  cycleRate: { label: "Cycles a second", kinds: ["table"], placeholder: "48MHz" },
  tickRate: { label: "Ticks a second", kinds: ["table"], placeholder: "1kHz" },
  unit: {
    label: "Unit of time",
    kinds: [...PROCESSOR, "system"],
    choices: { "": "From the input", s: "s", ms: "ms", us: "us", ns: "ns" },
  },
  jobs: {
    label: "Jobs to analyse",
    kinds: ["rtc"],
    choices: { "": "From the input", all: "All", first: "First only" },
  },
  horizon: { label: "Horizon", kinds: ["table", "dbc", "system"], routes: ["system"] },
  columns: { label: "Columns", kinds: ["table"], placeholder: "name,wcet,period" },
  ignore: { label: "Columns to ignore", kinds: ["table"] },
  accept: { label: "Assumptions to accept", kinds: TIMING },
  encoding: { label: "Encoding", kinds: ["table"] },
  sheet: { label: "Sheet", kinds: ["table"] },
  set: { label: "Task set", kinds: ["table"] },
  processor: { label: "Processor", kinds: ["table"], routes: ["rtc"] },
  decimal: {
    label: "Decimal mark",
    kinds: ["table"],
    choices: { "": "From the input", point: "Point", comma: "Comma" },
  },
  assumedPeriod: { label: "Period to assume (ms)", kinds: ["dbc"] },
  queuingJitter: { label: "Queuing jitter (ms)", kinds: ["dbc"] },
  bitRate: { label: "Bit rate", kinds: ["dbc"] },
  dataBitRate: { label: "Data bit rate", kinds: ["dbc"] },
  cores: { label: "Cores", ...TO_PLACE, isCommon: true },
  processors: { label: "Kinds of processor", ...TO_PLACE, placeholder: "big:2,little:4:2.5" },
  objective: {
    label: "Aim",
    ...TO_PLACE,
    isCommon: true,
    choices: {
      "": "Default: fewest processors",
      "fewest-processors": "Fewest processors",
      "most-headroom": "Most headroom",
    },
  },
  oracle: {
    label: "Solver",
    kinds: ["4block"],
    choices: { "": "From the input", decomposition: "Exact", highs: "HiGHS, in floating point" },
  },
  timeLimitMs: { label: "Time limit (ms)", kinds: [...TIMING, "4block"] },
};

export function applies(id: string, { kind, route }: Pick<PageInput, "kind" | "route">): boolean {
  if (!Object.hasOwn(OPTIONS, id)) return false;
  const { kinds, routes = [route] } = OPTIONS[id];
  return kinds.includes(kind) && routes.includes(route);
}
