// Rows and columns of a task table that are not analysed, and when they make the verdict unknown.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertUnresolved, getUnresolvedCodes, solveTable, workbookOf } from "../support/tables.ts";

const getLatencies = ({ tasks }) => tasks.map(({ latency }) => latency);

function assertSchedulable(response, latencies) {
  assert.deepEqual(
    [response.verdict, getLatencies(response), getUnresolvedCodes(response)],
    ["schedulable", latencies, []],
  );
}

describe("the ignore marker", () => {
  // Read as a jitter or a blocking, the cell makes the task miss its deadline.
  const createTable = (header) => `wcet,period,${header}\n1,10,20`;

  for (const header of ["ignore", "IGNORE", "(ignore)", "jitter (ignore)", "jitter ignore", "jitter_ignore"])
    test(`in "${header}" drops the column`, () => assertSchedulable(solveTable(createTable(header)), [1]));

  for (const header of [
    "ignore jitter",
    "jitter do not ignore",
    "jitter don't ignore",
    "Jitter (do not ignore)",
    "Blocking (ignores ISRs)",
  ])
    test(`is not in "${header}", which is rejected`, () =>
      assert.throws(() => solveTable(createTable(header)), { code: "invalid-table", line: 1, column: 3 }));

  for (const header of ["ignored", "signore", "ignore count"])
    test(`is not in "${header}", which is an unknown column`, () =>
      assertUnresolved(solveTable(createTable(header)), {
        code: "columns-unknown",
        line: 1,
        column: 3,
        option: "ignore",
      }));
});

describe("a commented-out task row", () => {
  const HEADER = ["name", "wcet", "period"];
  const TASK = ["a", 1, 10];
  const createText = (separator) => (rows) => rows.map((cells) => cells.join(separator)).join("\n");
  const WRITERS = {
    CSV: createText(","),
    "aligned text": createText("   "),
    "text with single spaces": createText(" "),
    Markdown: (rows) =>
      rows.map((cells) => `| ${cells.join(" | ")} |${cells === HEADER ? "\n|-|-|-|" : ""}`).join("\n"),
    "a workbook": (rows) => workbookOf({ Tasks: rows }),
  };

  for (const [format, write] of Object.entries(WRITERS)) {
    for (const [location, index] of [
      ["above the header", 0],
      ["below the header", 1],
      ["at the end", 2],
    ]) {
      test(`in ${format}, ${location}, leaves rows-skipped unresolved until it is accepted`, () => {
        const line = index + (format === "Markdown" && index > 0 ? 2 : 1);
        for (const name of ["#b", "# b", "//b", "// b"]) {
          const file = write([HEADER, TASK].toSpliced(index, 0, [name, 9, 10]));
          assertUnresolved(solveTable(file), { code: "rows-skipped", line, option: "accept" }, name);
          assertSchedulable(solveTable(file, { accept: ["rows-skipped"] }), [1]);
        }
      });
    }

    test(`in ${format} is told from a comment without the shape of a task`, () =>
      assertSchedulable(solveTable(write([["# draft"], HEADER, ["// measured on rev 3"], TASK])), [1]));
  }

  const MARKDOWN = WRITERS.Markdown([HEADER, TASK]);
  for (const [description, file, line, options, problem] of [
    ["named # above the header", "#,9,10\nname,wcet,period\na,1,10", 1],
    ["without a name", "wcet,period\n1,10\n# 9,10", 3],
    ["with units", "name,wcet,period\na,1,10\n#b,9 ms,10 ms", 3],
    ["in a file without a header", "#b,9,10\na,1,10", 1, { columns: "name,wcet,period" }],
    ["above a repeated header", "name,C,T\na,1,10\n#b,9,10\nname,C,T\nc,1,10", 3],
    ["with a predecessor and no period", "name,C,T,after\na,1,10,\n#b,9,,a", 3, {}, "system"],
    ["in an HTML comment above a Markdown table", `<!-- | b | 9 | 10 | -->\n\n${MARKDOWN}`, 1],
    ["in an HTML comment below a Markdown table", `${MARKDOWN}\n<!-- | b | 9 | 10 | -->`, 4],
  ])
    test(`${description} leaves rows-skipped unresolved`, () =>
      assertUnresolved(solveTable(file, options, problem), { code: "rows-skipped", line }));

  test("differs from a struck-out Markdown row, which needs no option", () =>
    assertSchedulable(solveTable(`${MARKDOWN}\n| ~~b~~ | 9 | 10 |`), [1]));
});

describe("a wcet of 0", () => {
  const createTable = (wcet) => `name,wcet (ms),period (ms)\na,1,10\nb,${wcet},10`;

  for (const wcet of ["0", "0.0", "0 us", "0e0", "~0"])
    test(`written as ${wcet} skips its row and leaves rows-skipped unresolved on every route`, () => {
      for (const [problem, options] of [["rtc"], ["system"], ["placement", { cores: 1 }]])
        assertUnresolved(solveTable(createTable(wcet), options, problem), { code: "rows-skipped", line: 3 }, problem);
      assertSchedulable(solveTable(createTable(wcet), { accept: ["rows-skipped"] }), [1]);
    });

  test("differs from a wcet of 0.05, which is a task", () =>
    assertSchedulable(solveTable(createTable("0.05")), [1, 1.05]));

  test("in every row is rejected", () =>
    assert.throws(() => solveTable("name,wcet,period\na,0,10"), { line: 2, column: 2 }));

  test("in a row with a predecessor or a successor is rejected at that cell", () => {
    for (const rows of ["b,0,,a,", "b,0,10,,\nc,1,,b,", "b,0,10,,\nc,1,,,a; b"])
      assert.throws(() => solveTable(`name,C,T,after,after all\na,1,10,,\n${rows}`, {}, "system"), {
        line: 3,
        column: 2,
      });
    assertUnresolved(solveTable("name,C,T,after\na,1,10,\nb,0,10,\nc,1,,a", {}, "system"), {
      code: "rows-skipped",
      line: 3,
    });
  });
});

describe("a type column", () => {
  const createTable = (firstLabel, secondLabel) => `name,C,T,type\na,1,10,${firstLabel}\nb,2,20,"${secondLabel}"`;

  for (const label of ["SCHED_OTHER", "TDMA", "polling server", "run-to-completion", "periodic, batch"]) {
    test(`with the unknown label "${label}" is an unknown column`, () => {
      const table = createTable("task", label);
      assertUnresolved(solveTable(table), { code: "columns-unknown", column: 4, option: "ignore" });
      assertSchedulable(solveTable(table, { ignore: "type" }), [1, 3]);
    });

    test(`with a handler and the unknown label "${label}" leaves labels-unknown unresolved`, () => {
      const table = createTable("ISR", label);
      assertUnresolved(solveTable(table), { code: "labels-unknown", line: 3, column: 4, option: "accept" });
      const accepted = solveTable(table, { accept: ["labels-unknown"] });
      assertSchedulable(accepted, [1, 3]);
      assert.equal(accepted.tasks[0].interrupt, true);
    });
  }

  for (const label of ["", "thread", "periodic, hard", "Task (sporadic)", "background", "Preemptive"])
    test(`with the known label "${label}" needs no option`, () => {
      for (const firstLabel of ["task", "ISR"]) assertSchedulable(solveTable(createTable(firstLabel, label)), [1, 3]);
    });
});

describe("an unknown column that is blank for the analysed tasks", () => {
  const createTable = (selector, cell) => `name,C,T,${selector},DMA\na,1,10,0,\nb,1,10,1,${cell}`;

  test("is unresolved if it has a value on another processor", () =>
    assertUnresolved(solveTable(createTable("cpu", 5), { processor: "0" }), { code: "columns-unknown", column: 5 }));

  test("needs no option if it is blank on every processor", () =>
    assertSchedulable(solveTable(createTable("cpu", ""), { processor: "0" }), [1]));

  test("needs no option if it has a value only in another task set", () =>
    assertSchedulable(solveTable(createTable("set", 5), { set: "0" }), [1]));
});

describe("a budget column", () => {
  const createTable = (header, wcet, budget) => `wcet (ms),period (ms),${header}\n${wcet},10,${budget}`;

  for (const [header, wcet, budget] of [
    ["budget", 2, 1],
    ["sched_runtime", 2, 1.99],
    ["quota", 2, "1999 us"],
    ["Budget (us)", 2, 1999],
    ["WCET budget (ms)", 2, 1],
    ["WCET budget (ms)", "2 (measured)", 1],
    ["budget", "~2", "1 (max)"],
  ])
    test(`"${header}" of ${budget} below a wcet of ${wcet} ms is rejected, even with strict: false`, () =>
      assert.throws(() => solveTable(createTable(header, wcet, budget), { strict: false }), {
        line: 2,
        column: 3,
        message: /exceeds the budget/,
      }));

  test("that equals or exceeds the wcet leaves the wcet in force", () => {
    for (const [header, budget] of [
      ["budget", 2],
      ["Budget (us)", 3000],
    ])
      assert.deepEqual(getLatencies(solveTable(createTable(header, 2, budget))), [2]);
  });

  test("that cannot be compared with the wcet is an unknown column", () => {
    for (const [table, options] of [
      ["wcet (ticks),period (ms),WCET budget (ms)\n2,100,2", { tickRate: "100" }],
      ["wcet,period (ms),WCET budget (ms)\n2 ticks,100,2", { tickRate: "100" }],
      ["wcet (ms),period (ms),WCET budget (ms)\n2,100,1.999", {}],
      ["wcet (cycles),period (ms),budget (us)\n2000,10,500", { cycleRate: "48MHz" }],
    ])
      assertUnresolved(solveTable(table, options), { code: "columns-unknown", column: 3 }, table);
  });
});

test("columns of results whose headers resemble a type column need no option", () =>
  assertSchedulable(solveTable("wcet,period,Schedulable,#preemptions\n1,10,yes,3"), [1]));

test("a table with a description, a stack size and notes is schedulable without an option", () =>
  assertSchedulable(
    solveTable("name,wcet,period,Description,Stack size,Notes\na,1,10,Reads 2 sensors,512,see rev 3"),
    [1],
  ));
