import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { prepare } from "../../src/solve/submission.ts";
import { forAll } from "../support/property.ts";

const solve = (problem, body) => prepare({ problem, body }, DEFAULT_LIMITS).answer(new Budget(10_000));

/** A key with any of its letters as an escape. */
const spellingOf = (key) =>
  fc
    .tuple(...[...key].map((letter) => fc.constantFrom(letter, letter, `\\u00${letter.charCodeAt(0).toString(16)}`)))
    .map((letters) => letters.join(""));

test("a long number keeps its digits, however the keys around it are named and spelled", () => {
  const lock = fc.constantFrom("name", "only", "after", "locks", "spi").chain(spellingOf);
  return forAll(fc.tuple(spellingOf("locks"), lock), 200, ([locks, name]) => {
    const tasks = [
      `{"wcet": 1, "period": 10, "deadline": 2, "${locks}": {"${name}": 1}}`,
      `{"wcet": 2, "period": 10, "${locks}": {"${name}": 1.00000000000000001}}`,
    ];
    const response = solve("rtc", `{"tasks": [${tasks}]}`);
    assert.deepEqual([response.verdict, response.tasks[0].latency], ["unschedulable", "2.00000000000000001"]);
  });
});

test("a long number is no text, under any key that wants one", () => {
  const LONG = "12345678901234567890";
  const task = `"name": "${LONG}", "wcet": 1, "period": 2`;
  const system = (more) => `{"resources": [{"name": "${LONG}"}], "tasks": [{${task}, "resource": "${LONG}"}${more}`;
  for (const [problem, body, pointer] of [
    ["rtc", `{"tasks": [{"n\\u0061me": ${LONG}, "wcet": 1, "period": 2}]}`, "/tasks/0/name"],
    ["rtc", `{"tasks": [{${task}}], "only": [${LONG}]}`, "/only/0"],
    ["rtc", `{"tasks": [{${task}, "threshold": ${LONG}}]}`, "/tasks/0/threshold"],
    ["system", system(`, {"wcet": 1, "period": 9, "resource": ${LONG}}]}`), "/tasks/1/resource"],
    ["system", system(`], "chains": [{"tasks": [${LONG}]}]}`), "/chains/0/tasks/0"],
  ])
    assert.throws(() => solve(problem, body), { message: new RegExp(`^${pointer}: must be a string`) });
});
