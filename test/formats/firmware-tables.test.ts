import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import fc from "fast-check";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { prepare } from "../../src/solve/submission.ts";
import { fixture, ROOT } from "../support/needs.ts";
import { forAll, int } from "../support/property.ts";
import { parseQuery, solveTable } from "../support/tables.ts";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const column = ({ tasks }, key) => tasks.map((task) => task[key] ?? null);
const requestOf = (table, options) =>
  prepare({ problem: "rtc", body: { format: "table", bytes: Buffer.from(table) }, options }, DEFAULT_LIMITS).asRequest()
    .request;

for (const { file, query, expected } of fixture("tables-firmware/expected.json")) {
  test(`${file}?${query}`, () => {
    const { unit = "us", warningOption, ...columns } = expected;
    for (const problem of ["rtc", "system"]) {
      const table = readFileSync(`${ROOT}test/fixtures/tables-firmware/${file}`);
      const response = solveTable(table, parseQuery(query), problem);
      for (const key in columns) assert.deepEqual(column(response, key), columns[key]);
      assert.equal(response.unit, unit);
      if (warningOption) assert.ok(response.warnings.some(({ option }) => option === warningOption));
    }
  });
}

describe("which rows are handlers", () => {
  const table = (header, first, second, name = "b") => `name,C,T,${header}\na,1,10,${first}\n${name},2,20,${second}`;
  for (const [text, options, isHandler, isWarnedOf] of [
    [table("interrupt", "no", "yes"), {}, true, false],
    [table("Is ISR", "0", "1"), {}, true, false],
    [table("Kind", "thread", "IRQ"), {}, true, false],
    [table("Task type", "periodic", "Interrupt handler"), { scheduler: "edf" }, true, false],
    [table("interrupt,preemptive", ",no", "yes,"), {}, true, false],
    [table("interrupt,type", ",", "no,ISR"), {}, false, false],
    [table("interrupt", "", "UART0"), {}, false, true],
    [table("type,IRQ", "task,", "ISR,0"), {}, true, false],
    [table("IRQ", "", "0"), {}, false, true],
    [table("IRQ", "", "-1"), {}, false, true],
    [table("type", "task", "Exception"), {}, false, true],
    [table("notes", "", "ISR"), {}, false, true],
    ...["xPortSysTickHandler", "UART_Handler", "UARTISR", "ADC0_IRQn", "isr_uart"].map((name) => [
      table("J", 0, 0, name),
      {},
      false,
      true,
    ]),
    [table("type", "Timer ISR", "ISR"), {}, true, true],
    [table("IRQ", "1", "17"), {}, false, true],
    [table("type,preemptive", "task,no", "ISR,"), {}, true, false],
    [table("type", "task", "ISR"), { preemptive: false }, true, false],
    [table("type,threshold", "task,a", "ISR,"), {}, true, false],
    [table("type", "task", "deferred ISR"), {}, false, true],
    [table("Activation type", "timer", "interrupt"), {}, false, true],
    [table("J", "0", "0", "ADC_IRQHandler"), {}, false, true],
    [table("D", "10", "5", "ADC_IRQHandler"), { priorities: "deadline-monotonic" }, false, false],
    [table("D,preemptive", "10,no", "5,", "vTimerISR"), { priorities: "deadline-monotonic" }, false, true],
    [table("J", "0", "0", "disrupt"), {}, false, false],
    [table("Interrupts", "no", "yes"), {}, false, false],
    [table("ISR time", "0", "1"), {}, false, false],
  ]) {
    test(`${text.replaceAll("\n", " / ")} ${JSON.stringify(options)}`, () => {
      for (const problem of ["rtc", "system"]) {
        const response = solveTable(text, options, problem);
        const warnings = response.warnings.filter(({ code }) => code === "handler-unmarked");
        assert.deepEqual([column(response, "interrupt"), warnings.length], [[false, isHandler], Number(isWarnedOf)]);
        for (const { unresolved } of warnings) assert.deepEqual([unresolved, response.verdict], [true, "unknown"]);
      }
    });
  }

  test("a handler marked by a type column preempts a non-preemptive task, which then misses its deadline", () => {
    const text = "name,type,C,T,D,preemptive\nloop,task,4,20,5,no\nadc,ISR,1,3,3,";
    for (const problem of ["rtc", "system"]) {
      const response = solveTable(text, {}, problem);
      // adc runs in [0, 1) and [3, 4), so loop completes at 6. As an ordinary task, adc would let it complete by 5.
      assert.deepEqual([column(response, "latency"), response.verdict], [[6, 1], "unschedulable"]);
    }
  });

  test("a handler marked by a type column that takes a lock under inheritance is rejected", () =>
    assert.throws(() => solveTable(table("type,locks", "task,m:1", "ISR,m:1"), { locking: "inheritance" }), {
      line: 3,
      column: 5,
      message: /handler cannot take locks/,
    }));

  test("a column of types that marks handlers is still refused for a model that it names", () =>
    assert.throws(() => solveTable(table("type", "cooperative", "ISR")), /say so in a column "preemptive"/));
});

test("no advice puts a task above a handler, or above a row that looks like one", () => {
  const adviceOn = (text) => solveTable(text).warnings.find(({ code }) => code === "row-order").detail;
  assert.match(adviceOn("type,C,T\nISR,5,20\ntask,1,4"), /deadline-monotonic order already/);
  assert.doesNotMatch(adviceOn("name,C,T\nadc_isr,5,20\nloop,1,4"), /deadline-monotonic/i);
  assert.match(adviceOn("type,C,T\ntask,5,20\ntask,1,4\nISR,1,50"), /set "priorities" to deadline-monotonic/);
});

describe("sections", () => {
  test("each way to say that interrupts are off, or the scheduler locked, is a region", () => {
    for (const header of [
      "IRQs off",
      "Interrupts masked",
      "IRQ lock time",
      "Scheduler locked",
      "Preemption disabled",
    ]) {
      const { tasks } = requestOf(`C,T,${header}\n1,10,no\n5,20,2`);
      assert.deepEqual(column({ tasks }, "nonPreemptiveRegion"), [null, "2"], header);
    }
  });

  test("the longer of the two holds, and a warning says where it overstates a handler", () => {
    const response = solveTable("type,C,T,IRQs off,Scheduler suspended\nISR,1,10,,\ntask,5,20,1,3");
    assert.deepEqual([column(response, "blocking"), codes(response)], [[3, 0], ["scheduler-lock-as-region"]]);
  });

  test("a task that is not preemptive keeps a handler out for its critical section alone", () => {
    const response = solveTable("interrupt,C,T,critical section\nyes,1,10,\n,1,20,\n,5,20,2", { preemptive: false });
    assert.deepEqual(column(response, "blocking"), [2, 5, 0]);
  });

  test("turning interrupts off makes no task preemptive", () => {
    for (const header of ["IRQs off", "interrupts disabled", "Scheduler locked"]) {
      assert.equal(solveTable(`C,T,${header}\n1,90,\n30,90,5`, { preemptive: false }).tasks[0].latency, 31);
      assert.equal(solveTable(`C,T,${header},preemptive\n1,90,,\n30,90,5,no`).tasks[0].latency, 31);
    }
  });

  test("sections may take the unit of a table that is all in ticks, and so may an option", () => {
    const table = "C (ticks),T (ticks),locks,IRQs off\n10,100,spi:1,\n10,100,spi:5,2";
    assert.equal(solveTable(table, { locking: "ceiling", contextSwitch: "1ticks" }).tasks[0].latency, 17);
  });

  test("no second column of a section goes unread", () => {
    assert.equal(solveTable("C,T,NPR,IRQs off\n1,20,,\n5,20,1,3").tasks[0].blocking, 3);
    assert.throws(() => solveTable("C,T,Mutex,Mutex hold,Critical section\n5,20,m,1,3"), /"IRQs off"/);
  });
});

describe("cycles and ticks", () => {
  test("each time is exact, or within 1 ns on its safe side", () =>
    forAll(fc.tuple(int(1, 1e6), fc.constantFrom(48e6, 64e6, 72e6, 32_768, 3, 999_999_937)), 300, ([count, rate]) => {
      const fields = ["wcet", "jitter", "blocking", "period", "deadline", "min distance"];
      const table = `${fields.map((field) => `${field} (cycles)`)}\n${fields.map(() => count)}`;
      const [task] = requestOf(table, { cycleRate: String(rate) }).tasks;
      for (const [i, key] of ["wcet", "jitter", "blocking", "period", "deadline", "minDistance"].entries()) {
        const [whole, fraction = ""] = task[key].split(".");
        // In units of 10⁻²⁰ µs, times the rate.
        const error = BigInt(whole + fraction.padEnd(20, "0")) * BigInt(rate) - BigInt(count) * 10n ** 26n;
        const safeError = i < 3 ? error : -error;
        assert.ok(safeError >= 0n && safeError < BigInt(rate) * 10n ** 17n, key);
      }
    }));

  test("they go to the smallest unit named, from a header, a cell or an option", () => {
    const options = { cycleRate: "48MHz", tickRate: "1kHz", contextSwitch: "480cycles", supply: "900us/1 ticks" };
    const bare = { contextSwitch: "0.01", supply: "0.9/1" };
    const response = solveTable("C (CPU cycles),T,D (ms)\n24000,2 ticks,2", options);
    assert.deepEqual(response.tasks, solveTable("C (ms),T (ms)\n0.5,2", bare).tasks);
    assert.deepEqual([response.unit, codes(response)], ["ms", []]);
  });

  test("segments that add up in cycles still do when they are rounded", () => {
    const response = solveTable("C (cycles),T (us),segments (cycles)\n3,10,1+1+1", { cycleRate: "3MHz" });
    assert.deepEqual([column(response, "latency"), codes(response)], [[1.002], ["times-rounded"]]);
  });

  for (const [table, options, cause] of [
    ["C (cycles),T (us)\n1,9", {}, { option: "cycleRate" }],
    ["C (cycles),T (ticks)\n1,9", { cycleRate: "1e6" }, { option: "tickRate" }],
    ["C (us),T\n1,9 ticks", {}, { option: "tickRate" }],
    ["C,T\n1,9 ticks", {}, /has no unit/],
    ["C (us),T (us),locks (cycles)\n1,9,m:1", {}, { option: "cycleRate" }],
    ["C,T (ticks)\n1,9", { tickRate: "1000" }, /has no unit/],
    ["C (ticks),T (ticks)\n1 cycles,9", {}, /different units/],
    ["C,T (ms)\n1,9", { cycleRate: "1e6" }, /no time is in cycles/],
    ["C (cycles),T (us)\n1,9", { cycleRate: "0" }, /must lie between/],
    ["C (cycles),T (us)\n1e999999,9", { cycleRate: "3" }, /too many digits/],
    ["C (cycles),T (us),J (cycles)\n1,9,-2e-9", { cycleRate: "3e6" }, /negative/],
    ["C,T\n1,9", { contextSwitch: "2us" }, /names no unit/],
    ["C (us),T (us)\n1,9", { contextSwitch: "2cycles" }, { option: "cycleRate" }],
  ])
    test(`${table.replace("\n", " / ")} ${JSON.stringify(options)} is refused`, () =>
      assert.throws(() => solveTable(table, options), cause));

  test("JSON has no unit for an option to be converted to", () => {
    const submission = { problem: "rtc", body: '{"tasks":[{"wcet":1,"period":9}]}', options: { supply: "1ms/2" } };
    assert.throws(() => prepare(submission, DEFAULT_LIMITS), /bare number/);
  });
});
