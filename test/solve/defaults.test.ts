// Inputs that miss a deadline on some real kernel or bus, although the textbook model passes them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { RequestError } from "../../src/contract/errors.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { optionReader } from "../../src/contract/options.ts";
import { Budget } from "../../src/core/budget.ts";
import { problemNamed } from "../../src/solve/problems.ts";
import { prepare } from "../../src/solve/submission.ts";
import { needsReferenceCases, referenceCases, referenceFile } from "../support/needs.ts";

/** The files that are rejected, each with the cause that its message must name. */
const REJECTIONS = {
  "ignore-in-header.csv": /Deadline \(ignored if blank\)/,
  "budget-below-wcet.csv": /exceeds the budget/,
  "scaling-format.xlsx": /has the format/,
};

function solveCase({ file, route }, query) {
  const problem = problemNamed(route.slice(1));
  const bytes = referenceFile(`defaults/${file}`);
  const body = { format: problem.formats.find((format) => format.claims(file, bytes)).name, bytes };
  const options = optionReader(problem.options)(Object.fromEntries(new URLSearchParams(query)));
  return prepare({ problem: problem.name, body, options }, DEFAULT_LIMITS).answer(new Budget(10_000));
}

test(
  "no reference input that can miss is schedulable by default, and each passes once stated",
  needsReferenceCases,
  () => {
    const cases = referenceCases("defaults/expected.json");
    assert.ok(cases.length > 20);
    for (const { file, route, query, late = [], verdict, passesWith } of cases) {
      const solveWith = (options) => solveCase({ file, route }, options);
      if (file in REJECTIONS) {
        assert.throws(
          () => solveWith(query),
          (error) => error instanceof RequestError && REJECTIONS[file].test(error.message),
        );
        continue;
      }
      const response = solveWith(query);
      assert.notEqual(response.verdict, "schedulable", file);
      if (verdict) assert.equal(response.verdict, verdict, file);
      const passed = response.tasks.filter((task) => late.includes(task.name) && task.verdict === "schedulable");
      assert.deepEqual(passed, [], file);
      if (passesWith) assert.equal(solveWith(passesWith).verdict, "schedulable", file);
    }
  },
);

test("the reference inputs that 1.2.0 misread get their true latencies", needsReferenceCases, () => {
  for (const [file, query, name, latency] of [
    ["handler-beside-cooperative.csv", "", "main", 8],
    ["preempt-threshold.csv", "priorities=low-number-first", "sense", 5.5],
    ["handler-numbers.csv", "priorities=high-number-first", "timer", 8],
  ]) {
    const { tasks } = solveCase({ file, route: "/rtc" }, query);
    assert.equal(tasks.find((task) => task.name === name).latency, latency, file);
  }
});
