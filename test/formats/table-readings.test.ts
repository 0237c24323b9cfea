// Tables that leave open how a number, a row or a note is read.

import assert from "node:assert/strict";
import { test } from "node:test";
import { solveTable } from "../support/tables.ts";

const PROBLEMS = ["rtc", "system"];
const getUnresolvedCodes = ({ warnings }) => warnings.filter(({ unresolved }) => unresolved).map(({ code }) => code);
const getVerdicts = ({ verdict, tasks }) => [verdict, ...tasks.map((task) => task.verdict)];

for (const [code, table, clarifiedTable] of [
  ["handler-unmarked", "name,C,T,D\nctl,5,20,20\nUART_ISR,1,20,2", "type,C,T,D\ntask,5,20,20\nISR,1,20,2"],
  ["thousands-assumed", 'name,C,T\na,"1,500",10', "name,C,T\na,1.5,10"],
  ["unit-inherited", "name,wcet,period (ms)\na,500,10", "name,wcet (us),period (ms)\na,500,10"],
])
  test(`a miss that depends on ${code} is unknown until the code is accepted`, () => {
    for (const problem of PROBLEMS) {
      const response = solveTable(table, {}, problem);
      const { verdict, exact, assumptions } = response.tasks.at(-1);
      assert.deepEqual([response.verdict, verdict, exact, assumptions], ["unknown", "unknown", false, [code]]);
      assert.equal(solveTable(table, { accept: [code] }, problem).verdict, "unschedulable");
      assert.equal(solveTable(clarifiedTable, {}, problem).verdict, "schedulable");
    }
    assert.equal(solveTable(table, { report: "verdict" }).verdict, "unknown");
  });

test("the miss of a task above an unmarked handler stays unschedulable", () => {
  for (const problem of PROBLEMS) {
    const response = solveTable("name,C,T,D\nctl,5,20,4\nUART_ISR,1,20,2", {}, problem);
    assert.deepEqual(getVerdicts(response), ["unschedulable", "unschedulable", "unknown"]);
  }
});

test("a name or a note that mentions non-preemptive code raises notes-unread", () => {
  const rows = ["non-preemptive", "Cooperative", "disables interrupts for 8 ms", "runs with IRQs off"].map(
    (note) => `lo,10,100,${note}`,
  );
  for (const row of [...rows, "lo (non-preemptive),10,100,"])
    for (const problem of PROBLEMS) {
      const response = solveTable(`name,C,T,notes\nhi,1,5,\n${row}`, {}, problem);
      assert.deepEqual([response.verdict, getUnresolvedCodes(response)], ["unknown", ["notes-unread"]], row);
    }
});

test("ordinary notes, descriptive columns and notes that a column states are schedulable", () => {
  for (const [table, options] of [
    ["C,T,notes\n1,10,cooperative cruise control"],
    ["C,T,notes\n1,10,may be preempted; reads the interrupt flags"],
    ["C,T,notes,preemptive\n1,10,non-preemptive,no"],
    ["C,T,notes\n1,10,non-preemptive", { preemptive: false }],
    ["C,T,notes,IRQs off\n2,10,disables interrupts,1"],
    ["C,T,purpose,module,ASIL,requirement id\n1,10,logging,diag,B,REQ-12"],
    ["wcet (ms),period (ms),bcet (us),acet (ms)\n1,10,500,1"],
  ])
    assert.equal(solveTable(table, options).verdict, "schedulable", table);
});

test("a best case or an average above the wcet is rejected at its cell", () => {
  for (const header of ["bcet", "acet", "avg execution time"])
    assert.throws(() => solveTable(`wcet,period,${header}\n1,5,1\n1,5,6`), { line: 3, column: 3, option: "ignore" });
});
