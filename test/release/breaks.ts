// Every intended difference between a recorded result and today's. A change of a time or a verdict names its
// recording and its new value, so that any other value fails.

import assert from "node:assert/strict";
import { fixture } from "../support/needs.ts";

/** The flag, parameter and schema keys that 2.0.0 removes. */
export const REMOVED_NAMES = ["--details", "details", "hopeful"];

const RELEASED_CODES = fixture("release-1.2.0.json").warningCodes;
/** Codes that are raised for more inputs than in an earlier release. */
const WIDENED_CODES = ["jitter-exceeds-period", "sections-may-nest"];

/** Whether a response may have a warning with `code` that its recording from `version` lacks. */
export function isAddedCode(code, version) {
  if (code === "preemption-levels-assumed") return version !== "1.2.0";
  return WIDENED_CODES.includes(code) || !RELEASED_CODES.includes(code);
}

/** 2.0.0 has no `details`, and replaces `hopeful` by `unresolved`, which is absent with `strict: false`. */
function renameKeys(value, isStrict) {
  if (Array.isArray(value)) return value.map((item) => renameKeys(item, isStrict));
  if (typeof value !== "object") return value;
  const renamed = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, renameKeys(item, isStrict)]));
  if ("details" in value) renamed.details = undefined;
  if (Array.isArray(value.warnings))
    renamed.warnings = value.warnings.map(({ hopeful, ...warning }) => ({
      ...warning,
      hopeful: undefined,
      unresolved: isStrict ? hopeful : undefined,
    }));
  return renamed;
}

/** Sets the verdict of the request, the exit code of a command, and `taskKeys` in the results of `taskNames`. */
function setUnknown(taskNames, taskKeys = {}) {
  return (result) => {
    result.response.verdict = "unknown";
    if ("exitCode" in result) result.exitCode = 3;
    for (const name of taskNames) Object.assign(getTask(result, name), { verdict: "unknown", ...taskKeys });
  };
}

function setUnresolved(taskNames, assumptions) {
  return setUnknown(taskNames, { exact: false, assumptions });
}

function getTask({ response }, taskName) {
  return response.tasks.find(({ name }) => name === taskName);
}

/** Expects `tasks` to equal those of the 1.2.0 call at `index`, which states the new interpretation explicitly. */
function copyTasksFromCall(index, responseKeys) {
  const { tasks } = fixture("release-1.2.0.json").calls[index].response;
  return ({ response }) => Object.assign(response, { tasks }, responseKeys);
}

/**
 * HiGHS's optimum for continuous variables is now either proven, or `unproven`. The objective and the point stay, and
 * the bounds, the method and the warnings may differ.
 */
function requireProof(result, actual) {
  const { exact, bounds } = actual.response;
  assert.ok(!(bounds.lower > result.response.objective || bounds.upper < result.response.objective), "bounds");
  const { objective, firstStage, bricks, variables } = result.response;
  const outcome = exact ? { status: "optimal" } : { status: "unproven", claim: "optimal" };
  result.response = { ...outcome, objective, firstStage, bricks, variables };
  if ("exitCode" in result) result.exitCode = exact ? 0 : 3;
}

const PACK_FRAMES = ["Cells1", "Cells2", "Cells3", "Cells4", "Cells5", "Torque", "Heat"];
const PACK_COMMAND = "1.2.0 system examples/pack.dbc --offsets chosen --strict";

/** By the label of a recording, a function that edits its expected result. */
export const CHANGED_RESULTS = {
  // An upper bound past the deadline is no proof of a miss.
  "1.0.0 calls[6]": ({ response }) => Object.assign(response.tasks[0], { verdict: "unknown" }),
  "1.2.0 calls[34]": setUnknown(["t1"]),
  "1.2.0 calls[49]": setUnknown(["t1"]),
  "1.2.0 calls[50]": ({ response }) => Object.assign(response, { verdict: "unknown", tasks: [] }),
  "1.2.0 calls[53]": setUnknown(["t1", "t2"]),
  "1.2.0 calls[76]": setUnknown(["t2"]),
  "1.2.0 calls[77]": setUnknown(["t3"]),
  "1.2.0 rtc equal-priorities.csv --priorities low-number-first": setUnknown(["a"]),
  "1.2.0 placement waiting.csv --cores 1 --locking inheritance --context-switch 1": setUnknown([]),

  // With `strict`, an unresolved assumption also lowers the verdict of each task that it can affect.
  "1.2.0 calls[30]": setUnresolved(["t1"], ["locking-assumed"]),
  "1.2.0 calls[47]": setUnresolved(["t2", "t3"], ["equal-priorities"]),
  "1.2.0 /rtc?strict=true examples/unknown-column.csv": setUnresolved(["sensor", "control"], ["columns-unknown"]),
  [PACK_COMMAND]: setUnknown(PACK_FRAMES),

  // `system` cannot carry a table's unresolved warning, so it is omitted.
  "1.2.0 placement examples/unknown-column.csv --strict": ({ response }) =>
    Object.assign(response, { system: undefined }),

  // `queue-assumed` is a new assumption.
  "1.2.0 calls[126]": setUnresolved(["engine"], ["queue-assumed"]),
  [`${PACK_COMMAND} --accept jitter-unknown`]: setUnresolved(PACK_FRAMES, ["queue-assumed"]),

  // With `strict`, handlers whose numbers could count either way are analysed as equals.
  "1.2.0 calls[55]": copyTasksFromCall(196, {
    verdict: "schedulable",
    warnings: [{ code: "handler-order-assumed", unresolved: undefined }],
  }),

  // A `type` column also marks a handler beside a non-preemptive task.
  "1.2.0 /rtc handler-type-non-preemptive.csv": (result) => {
    copyTasksFromCall(197, { warnings: [] })(result);
    result.response.columns.splice(1, 0, { header: "type", field: "interrupt" });
  },

  // The error for a file with an unresolved warning no longer points to `strict`, which the caller need not have set.
  '1.2.0 readRtcFile examples/unknown-column.csv {"strict":true}': clearErrorPointer,
  '1.2.0 readSystemFile examples/pack.dbc {"strict":true}': clearErrorPointer,

  "1.2.0 calls[177]": requireProof,
  "1.2.0 4block continuous.lp": requireProof,
};

function clearErrorPointer({ error }) {
  error.errors[0].pointer = "";
}

/** A CSV response has every column. The recorded ones keep their order. */
function addCsvColumns({ response }) {
  response.header = [...response.header.slice(0, 17), "blocking", "blockedBy", "offset", "exact"];
}

/**
 * 1.2.0 lowered some upper bounds of /system, also from infinity, and reports the real steps of the EDF search. Its own
 * recording has the exact new values for these requests.
 */
function applyChangesOf120({ response }, actual) {
  for (const [index, task] of (response?.tasks ?? []).entries()) {
    if (task.reduction?.method !== "deadline-search") continue;
    delete task.reduction.steps;
    if (task.explanation) task.explanation.probes = actual.response.tasks[index].explanation.probes;
  }
  if (!response?.chains) return;
  if (response.verdict === "unknown" && actual.response.verdict === "schedulable") response.verdict = "schedulable";
  for (const key of ["tasks", "chains"])
    response[key] = response[key].map((result, index) => lowerUpperBounds(result, actual.response[key][index]));
}

function lowerUpperBounds(recorded, actual) {
  if (recorded.status === "diverged" && actual.status === "solved") return { name: recorded.name };
  if (recorded.exact || recorded.status !== "solved") return recorded;
  const expected = { ...recorded };
  if (recorded.verdict === "unknown" && actual.verdict === "schedulable") expected.verdict = "schedulable";
  for (const key of ["responseTime", "latency", "dataAge"])
    if (actual[key] < recorded[key]) expected[key] = actual[key];
  if (actual.slack > recorded.slack) expected.slack = actual.slack;
  return expected;
}

/** Returns the result that today's build must give for a recording, when it runs with `strict` set to `isStrict`. */
export function getExpectedResult({ version, label, result }, actual, isStrict) {
  const expected = renameKeys(result, isStrict);
  if (expected.response?.header) addCsvColumns(expected);
  if (version !== "1.2.0") applyChangesOf120(expected, actual);
  CHANGED_RESULTS[label]?.(expected, actual);
  return expected;
}
