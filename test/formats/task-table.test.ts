import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { solveRtc } from "rta-duality";
import { getUnresolvedCodes, solveTable } from "../support/tables.ts";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const CLEAN = "name,wcet,period,jitter\na,1.5,6500,0.25\nb,1200,3000000,0\n";
const EXPECTED = solveRtc({
  tasks: [
    { name: "a", wcet: 1.5, period: 6500, jitter: 0.25 },
    { name: "b", wcet: 1200, period: 3e6 },
  ],
}).tasks;
const withHeader = (header) => CLEAN.replace(/.*/, header);

// A warning code that ends in "!" is expected to be unresolved.
describe("reads the same tasks from", () => {
  for (const [kind, table, warnings = [], options] of [
    ["tabs and CR", CLEAN.replaceAll(",", "\t").replaceAll("\n", "\r")],
    ["a sep= line", `sep=:\r\n${CLEAN.replaceAll(",", ":")}`],
    [
      "a Markdown table",
      "| name | wcet | period | jitter |\n|---|--:|--:|--:|\n| a | 1.5 | 6500 | .25 |\n| b | 1200 | 3e6 | |",
    ],
    [
      "columns aligned with spaces",
      "name  Execution time  period   jitter\na     1.5    6500  0.25\nb   1200   3000000   0",
    ],
    ["quotes and padding", ' "name" , wcet,period, jitter \n"a", "1.5" ,6500 ,0.25\n b ,1200,3000000,0'],
    ["UTF-16 big-endian", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
    [
      "titles, comments and empty rows",
      `ECU 3, rev. 2\n# name, wcet, period\n\n,,,\n${CLEAN.replace("\nb", "\n// slow\n,,,\n\nb")}\n`,
    ],
    ["a commented header", `# ${CLEAN}`],
    ["a repeated header", CLEAN.replace("\nb", "\nname,wcet,period,jitter\nb")],
    ["another order and case", "JITTER,Period,NAME,wCET\n0.25,6500,a,1.5\n,3000000,b,1200"],
    ["letters", withHeader("Task,Cᵢ,T_i,Ji")],
    ["long names", withHeader("TaskName,Worst-case execution time,Task Period (T),release_jitter")],
    ["P alone as the period", withHeader("name,C,P,J"), ["column-assumed!"]],
    [
      "P beside T, by priority",
      "name,C,T,J,P\na,1.5,6500,0.25,1\nb,1200,3000000,0,2",
      [],
      { priorities: "low-number-first" },
    ],
    ["decimal commas and points in thousands", "name;wcet;period;jitter\na;1,5;6.500;0,25\nb;1.200;3.000.000;0"],
    ["commas in thousands", 'name,wcet,period,jitter\na,1.5,"6,500",0.25\nb,"1,200","3,000,000.00",0'],
    ["spaces and apostrophes in thousands", "name;wcet;period;jitter\na;1,5;6\u00a0500;0,25\nb;1'200;3 000 000;0"],
    ["scientific notation", "name;wcet;period;jitter\na;1,50E+00;6,500E+03;2,5e-1\nb;1,2E3;3E6;0"],
    [
      "an interarrival time and values not given",
      "name,WCET max,period,Minimum interarrival time,jitter\na,1.5,6500,-1,0.25\nb,1200,None,3000000,-1",
    ],
    ["mixed units in headers", "name,wcet_us,Period [ms],jitter in µs\na,1.5,6.5,0.25\nb,1200,3000,0"],
    ["units in cells", "name,wcet,period,jitter\na,1.5us,6.5 ms,0.25 μs\nb,1.2 msec,3 s,0"],
    ["a row of units", "name,wcet,period,jitter\n,[us],[s],[us]\na,1.5,0.0065,0.25\nb,1200,3,0"],
    ["a column of units", "name,wcet,period,jitter,unit\na,1.5,6500,0.25,us\nb,1.2,3000,0,ms"],
    ["one unit for all", withHeader("name,wcet (us),period,jitter"), ["unit-inherited!"]],
    ["cycles throughout", withHeader("name,wcet (cycles),period (cycles),jitter (cycles)")],
    [
      "other columns",
      "name,wcet,period,jitter,BCET,Deadline type,Notes\na,1.5,6500,0.25,1,hard,x\nb,1200,3000000,0,1,soft,",
      ["columns-ignored"],
    ],
    ["a task commented out", `${CLEAN}#c,1,2,0`, ["rows-skipped!"]],
    ["a legend", `C = WCET, T = period\n${CLEAN}`],
    ["a commented header aligned with spaces", "# name wcet period jitter\na 1.5 6500 0.25\nb 1200 3000000 0"],
    ["plurals and run-together words", withHeader("Tasks,Execution times,Sampling period,Jmax")],
    ["remarks in headers", withHeader("name,WCET (measured),Period (nominal),jitter")],
    [
      "remarks beside units",
      "name,WCET (core 0) [us],Period (min) [ms],Jitter (ISR) [us]\na,1.5,6.5,0.25\nb,1200,3000,0",
    ],
    ["a unit beside each time", "name,wcet,wcet unit,period,unit,jitter,\na,1.5,us,6.5,ms,0.25,us\nb,1.2,ms,3,s,0,"],
    ["units below a rule", "name|wcet|period|jitter\n---|---|---|---\n|us|ms|us\na|1.5|6.5|0.25\nb|1200|3000|0"],
    ["one unit in the title", `All times in ms\n${CLEAN}`],
    [
      "footers",
      "name,wcet,period,jitter,CPU (%),CPU time\na,1.5,6500,0.25,1,5\nb,1200,3000000,0,2,6\n,,,,3\nHyperperiod,,39000000",
      ["columns-ignored", "columns-unknown!", "rows-skipped!"],
    ],
    [
      "priorities in words that the order does not read",
      "name,C,T,J,OS Prio\na,1.5,6500,0.25,High\nb,1200,3000000,0,Low",
      ["priority-ignored"],
      { priorities: "rate-monotonic" },
    ],
    ["a rule of two dashes", "|name|wcet|period|jitter|\n|--|:-|--|-:|\n|a|1.5|6500|0.25|\n|b|1200|3000000|0|"],
    [
      "comments at the ends of rows",
      "name,wcet,period,jitter\na,1.5,6500,0.25 # fast, 2 a day\nb,1200,3000000,0,// slow",
    ],
    ["such comments after spaces", "name wcet period jitter\na 1.5 6500 0.25 # every 2 days\nb 1200 3000000 0 #slow"],
    ...[
      "duration",
      "ET",
      "Compute_Execution_Time",
      "$C_i$",
      "\\(C_{i}\\)",
      "ei (wcet)",
      "Burst time",
      "Temps d'exécution",
      "执行时间",
    ].map((name) => [`a wcet called ${name}`, withHeader(`name,${name},period,jitter`)]),
    ...["pi (period)", "$T_i$", "Período", "x (period)"].map((name) => [
      `a period called ${name}`,
      withHeader(`name,wcet,${name},jitter`),
    ]),
    ...["Gigue", "Schwankung", "Fluctuación", "Flutuação", "释放抖动"].map((name) => [
      `a jitter called ${name}`,
      withHeader(`name,wcet,period,${name}`),
    ]),
    [
      "a fallback name beside the usual one",
      "name,wcet,period,jitter,duration\na,1.5,6500,0.25,9\nb,1200,3000000,0,9",
      ["columns-ignored", "columns-unknown!"],
    ],
    [
      "a shorter interarrival time",
      "name,wcet,period,MIT,jitter\na,1.5,7000,6500,0.25\nb,1200,3000000,4000000,0",
      ["interarrival-used"],
    ],
    [
      "both interarrival times",
      "name,wcet,Max interarrival,Min interarrival,jitter\na,1.5,9000,6500,0.25\nb,1200,,3000000,0",
      ["columns-ignored"],
    ],
    ["no header, with columns", "a 1.5 7 6500 0.25\nb 1200 7 3000000 0", [], { columns: "name,wcet,-,period,jitter" }],
    ["a count of tasks first", "2\na;1.5;6500;0.25\nb;1200;3000000;0", ["rows-skipped"], { columns: "name,C,T,J" }],
    [
      "unknown names with their units",
      "who,x_us,y [ms],z (us)\na,1.5,6.5,0.25\nb,1200,3000,0",
      ["header-assumed!"],
      { columns: "name,wcet,period,jitter" },
    ],
    [
      "Markdown, with columns",
      "| w | x | y | z |\n|--|--|--|--|\n| a | 1.5 | 6500 | .25 |\n| b | 1200 | 3e6 | |",
      ["header-assumed!"],
      { columns: "name,wcet,period,jitter" },
    ],
    [
      "a column that is left out",
      "name,wcet,period,jitter,Suspension (us)\na,1.5,6500,0.25,5\nb,1200,3000000,0,5",
      ["columns-ignored"],
      { ignore: "suspension" },
    ],
    [
      "neutral columns",
      "name,wcet,period,jitter,suspension,speed,instances,C_LO\na,1.5,6500,0.25,0,1.0,1,1\nb,1200,3000000,0,,1,1,1200",
      ["columns-ignored"],
    ],
    [
      "one set of two",
      "set_id,name,wcet,period,jitter\n0,x,1,2,0\n7,a,1.5,6500,0.25\n7,b,1200,3000000,0",
      [],
      { set: "7" },
    ],
    [
      "the second of two titled tables",
      `First\nname,wcet,period,jitter\nx,1,2,0\n\nSecond\n${CLEAN}`,
      [],
      { set: "2" },
    ],
    ["a second table with other columns", `C,T\n1,2\n${CLEAN}`, [], { set: "2" }],
    ["the first of two tables with the same names", CLEAN + CLEAN.replace("1.5", "2"), [], { set: "1" }],
    ["a total", `${CLEAN}Total,1201.5,3006500,0.25`, ["rows-skipped!"]],
    ["a short row", CLEAN.replace(",0\n", "\n"), ["rows-short!"]],
    [
      "one processor of two",
      "name,wcet,period,jitter,CPU\na,1.5,6500,0.25,A\nx,oops,1,0,B\nb,1200,3000000,0,A",
      [],
      { processor: "A" },
    ],
  ]) {
    test(kind, () => {
      const response = solveTable(table, options);
      // An unresolved assumption of the file affects every task, and changes no time.
      const assumptions = warnings.filter((code) => code.endsWith("!")).map((code) => code.slice(0, -1));
      const changes = assumptions.length > 0 ? { verdict: "unknown", exact: false, assumptions } : {};
      assert.deepEqual(
        [response.tasks, response.warnings.map(({ code, unresolved }) => (unresolved ? `${code}!` : code))],
        [EXPECTED.map((task) => ({ ...task, ...changes })), warnings],
      );
    });
  }
});

test("the columns that inherit a unit are named", () => {
  const { unit, warnings } = solveTable(withHeader("name,wcet (ms),T,J"));
  assert.equal(unit, "ms");
  assert.match(warnings[0].detail, /"T", "J"/);
});

test("a number that reads two ways follows the option, or commas as separators", () => {
  const wcetOf = (table, decimal) => solveTable(table, { decimal }).tasks[0].responseTime;
  assert.deepEqual(
    [wcetOf("C;T\n1.500;9000", "point"), wcetOf("C;T\n1.500;9000", "comma"), wcetOf("C,T\n1.500,9000")],
    [1.5, 1500, 1.5],
  );
  assert.deepEqual(getUnresolvedCodes(solveTable('C,T\n"1,500",9000')), ["thousands-assumed"]);
});

test("tasks called #1 and sum are tasks", () => {
  assert.deepEqual(
    solveTable("name,C,T\n#1,1,9\nb,1,9\nsum,1,9").tasks.map(({ responseTime }) => responseTime),
    [1, 2, 3],
  );
});

describe("refuses, with the line, the column and the cause", () => {
  for (const [table, expected, options] of [
    ...["jiter", "Release Jittre", "Input jitter"].map((name) => [
      withHeader(`name,wcet,period,${name}`),
      { line: 1, column: 4, message: /looks like "jitter"/ },
    ]),
    [withHeader("name,wcet,period,Dedline (ms)"), /looks like "deadline"/],
    [withHeader("name,wect,period,jitter"), /looks like "wcet"/],
    [withHeader("name,wcet,period,blockng"), /looks like "blocking"/],
    [withHeader("name,C,T,P"), { line: 1, column: 4, option: "priorities" }],
    [withHeader("name,C,P,J"), /could be the period or the priority/, { priorities: "high-number-first" }],
    [withHeader("name,wcet,C,period"), { line: 1, column: 3, option: "ignore", message: /both name the wcet/ }],
    [withHeader("name,wcet (cycles),period (ms),jitter"), { line: 1, column: 2, option: "cycleRate" }],
    [withHeader("name,wcet,period (min),jitter"), /column 3: the unit .* cannot be converted/],
    [withHeader("name,wcet (us),period (ms),jitter"), { line: 2, column: 4, message: /has no unit/ }],
    [withHeader("name,wcet,rate,jitter"), /"rate" has no unit: add Hz/],
    ["C;T\n1,500;9000", { line: 2, column: 1, option: "decimal", message: /as 1500 or as 1.500/ }],
    ["C;T;J\n1.5;9.000;0,5", { line: 2, column: 2, option: "decimal" }],
    ["C,T\n1,5,9", { line: 2, column: 3, message: /decimal comma/ }],
    ['name,C,T,note\na,6,10,"\nb,5,10,"\n', { line: 3, column: 4, message: /stray quote/ }],
    ['name,C,T\n# rev B,"draft\na,6,10\n# fits the 5"\nb,5,10\n', { line: 4, column: 2, message: /stray quote/ }],
    [",ms,us\nname,C,T\na,5,1000", { line: 3, column: 2, message: /speaks of ms and us/ }],
    ["name,C,T\n# C in ms, T in s\na,5,1000", /speaks of ms and s/],
    ["name,C (ms),T (10 ms)\na,5,1000", /"T \(10 ms\)" cannot be converted/],
    ["name,C,T,Deadline (min)\na,5,10,3", /looks like "deadline"/],
    ["name,C,T,Min deadline\na,5,10,3", /looks like "deadline"/],
    ["name,C,T,Jitter (min-max)\na,5,10,3", /looks like "jitter"/],
    ["name,C,T,Priority (0 = min)\na,5,10,3", { line: 2, column: 4, option: "priorities" }],
    ...["Core No", "Assigned core", "CPU Affinity", "cpuid"].map((name) => [
      `C,T,${name}\n6,10,0\n6,10,1`,
      { line: 3, column: 3, option: "processor" },
    ]),
    ["name,C,T\n1,-,-\n2,5,10", { line: 2, column: 2, message: /no wcet/ }],
    ["C,T,core\n1,9,0\n1,9,", { line: 3, column: 3, message: /no processor/ }, { processor: "0" }],
    ["C,T\n10²,900", /"10²" .* is not a number/],
    ["C,T\n1,9\n#REF!,9", { line: 3, column: 1, message: /"#REF!"/ }],
    ["name,C,T\na,1,9\nb;1;9", { line: 3, column: 2, message: /no wcet/ }],
    ["title\n\nC,T\n1,9\n\n2,0", { line: 6, column: 2, message: /period: must be greater than 0/ }],
    ["C,T\n1e999999999999999999999999,9", { line: 2, column: 1, message: /200 digits/ }],
    ["name,C,T\na,1,9\na,1,9", { line: 3, column: 1, message: /unique/ }],
    ["name,C,T\na,-1,9", { line: 2, column: 2, message: /no wcet/ }],
    ["a,1,9\nname,C,T\nb,1,9", { line: 1, message: /above the header/ }],
    ['name,C,T\na,1,9\n"b,1,9\nc,1,9', { line: 3, message: /a quote/ }],
    ["C,T,core\n1,9,0\n1,9,1", { line: 3, column: 3, option: "processor" }],
    ["C,T,core\n1,9,0\n1,9,1\n1,9,", { line: 4, column: 3, message: /no processor/ }, { processor: "0" }],
    ["C,T,core\n1,9,0", { code: "invalid-request", option: "processor" }, { processor: "7" }],
    ["a,1,9\nb,2,9", { line: 1, option: "columns" }],
    [
      "# wcet, then the period\n0 2 10 10 1\n0 5 20 25 2",
      { line: 1, option: "columns", message: /columns=\?,\?,\?,\?,\? / },
    ],
    ["# wcet,period\n7,1,9\n8,2,9", { line: 1, option: "columns" }],
    ["# name,wcet,period\nname,foo,period\na,1,9", { line: 2, option: "columns", message: /no column "wcet"/ }],
    ["1,9,9\n2,9,9", { line: 1, option: "columns", message: /has 3/ }, { columns: "wcet,period" }],
    ["a,?,9\nb,2,9", { line: 1, column: 2, message: /"\?"/ }, { columns: "name,wcet,period" }],
    ["1,9", { code: "invalid-request", option: "columns" }, { columns: "wect,period" }],
    ["C,T\n1,9", { code: "invalid-request", option: "ignore" }, { ignore: "sped" }],
    ...["Maximum Interarrival time", "max_period", "Tmax", "Period (max)"].map((name) => [
      `C,${name}\n1,9`,
      { line: 2, column: 2, message: /has only ".*", and the longest gap/ },
    ]),
    ...[
      ["Self-suspension", 2],
      ["I/O time", 1],
      ["Overhead (us)", 3],
      ["CRPD", 1],
      ["Interrupt latency", 1],
      ["cache_delay", 1],
      ["CS", 1],
      ["lock 2", "spi"],
      ["Speed", 0.5],
      ["server", "S1"],
      ["Instances", 4],
      ["predecessor", "b"],
      ["wcet_hi", 2],
      ["C2", 2],
      ["C (HI)", 2],
    ].map(([name, cell]) => [`C,T,${name}\n1,9,\n1,9,${cell}`, { column: 3, option: "ignore" }]),
    ["C,T,J,Input jitter\n1,9,1,2", /second jitter/],
    ["C,T,Type\n1,9,Non-preemptive", /"Type" says "Non-preemptive"/],
    ["C,T,Policy\n1,9,EDF", { line: 2, column: 3, option: "scheduler", message: /to edf/ }],
    ["C,T,Preemtive\n1,9,no", /looks like "preemptive"/],
    ["C,T,resource\n1,9,a\n1,9,b", { line: 3, column: 3, option: "processor" }],
    ["C,T,set\n1,9,a\n1,9,b", { line: 3, column: 3, option: "set" }],
    ["C,T\n1,9\n# Mode B\nC,T\n2,9", { line: 4, option: "set" }],
    ["C,T\n1,9\nMode B\nC,T\n2,9", { code: "invalid-request", option: "set" }, { set: "3" }],
    ["name,C,T,J\na,1,9,#N/A", { line: 2, column: 4, message: /"#N\/A" is a spreadsheet's error/ }],
    ["name,C,T\n#NV,1,9", { line: 2, column: 1, message: /"#NV"/ }],
    ["C,T,D,J\n1,9,# later,4", { line: 2, column: 3, message: /"# later"/ }],
    ["C,rate (Hz)\n1,400", { line: 2, column: 1, message: /no unit, and the table has rates/ }],
    ["C (us),rate (Hz)\n1,0", { line: 2, column: 2, message: /the rate/ }],
    ["C,T,preemptive\n1,9,maybe", { line: 2, column: 3, message: /not yes or no/ }],
    ["C,T,lock\n1,9,spi", { line: 2, column: 3, message: /the lock "spi" has no length/ }],
    ["C,T,locks\n1,9,spi:2", { line: 2, column: 3, message: /locks: .*longer than the wcet/ }],
    ["C,T,locks\n1,9,spi:1\n1,9,SPI:1", { line: 3, column: 3, message: /one lock one way/ }],
    ["C,T,locks\n1,9,spi:1\n1,9,ｓｐｉ.:1", /one lock one way/],
    ["C,T,cpu\n1,9,core_1\n1,9,Core 1", { line: 3, column: 3, message: /spelled one way/ }, { processor: "core_1" }],
    ["C,T,critical section\n2,9,1", /under inheritance it matters which lock/, { locking: "inheritance" }],
    ["C,T,core,locks\n1,9,0,spi:1\n1,9,1,spi:1", { line: 3, column: 4, message: /two processors/ }, { processor: "0" }],
    ["C,T,context switch\n1,9,0.1\n1,9,0.2", { line: 3, column: 3, message: /one value/ }],
    ["C,T,segments\n3,9,1+1", { line: 2, column: 3, message: /segments: .*add up to 2/ }],
    ["C,T,MIT,burst\n1,9,2,3", /"min distance"/],
    ['<?xml version="1.0"?>\n<a wcet="1"/>', /^this is XML; we take/],
    ["tasks:\n  - name: a\n    wcet: 1\n    period: 9\n", /^this is YAML; we take/],
    [Buffer.from("d0cf11e0a1b11ae1", "hex"), /^this is an .xls workbook.*we take/],
    ['{"tasks": []}', /^this is JSON/],
    ["C,T,preemptive\n1,9,preempted twice", /not yes or no/],
    ["C,T,preemptive,type\n1,9,,NP", /"type" says "NP"/],
    ...["9?,10?", "TBD,TBD", "#N/A,#REF!"].map((times) => [
      `isr,${times}\nb,3,20`,
      { line: 1, column: 2 },
      { columns: "name,wcet,period" },
    ]),
    ...["?s", "\ufffds", "¦Ìs"].map((unit) => [
      `C (ms),T (${unit})\n2,1000`,
      /column 2: the unit .* cannot be converted/,
    ]),
    ["C (ms),rate/ms\n2,1", /cannot be converted/],
    ["C (ms),rate (Hz),max rate (Hz)\n2,100,1000", /second rate/],
    ['C,T,core\n1,9,0\n1,9,"0,1"', /may stand for several/, { processor: "0" }],
    ["name,C,T\n", /no tasks/],
    [`C,T\n1,2${",".repeat(200_000)}`, { line: 2, message: /more than 100000 characters/ }],
    [`C,T\n1,2${"\r\n".repeat(2_000_000)}`, /more than 1100000 lines/],
    ["PK\u0003\u0004xl/workbook.xml", /workbook/],
  ]) {
    const keys = expected instanceof RegExp ? { message: expected } : expected;
    test(`${JSON.stringify(String(table).slice(0, 80))} ${JSON.stringify(options ?? {})} is rejected`, () =>
      assert.throws(() => solveTable(table, options), { name: "RequestError", ...keys }));
  }
});

test("a deadline is read under its other names", () => {
  for (const name of [
    "ddl",
    "Due",
    "Frist",
    "Échéance (ms)",
    "Plazo relativo",
    "Prazo",
    "相对截止时间",
    "Termin (deadline)",
  ]) {
    assert.equal(solveTable(`C,T,${name}\n3,12,4`).tasks[0].slack, 1, name);
  }
});

test("rates give exact periods, or ones that are rounded down to 1 ns", () => {
  const { tasks, warnings, unit } = solveTable("C (ms),period\n0.1,400 Hz\n0.1,0.3kHz\n0.1,20 ms");
  assert.deepEqual(
    [unit, tasks.map(({ slack }) => slack), codes({ warnings })],
    ["ms", [2.4, 3.133333, 19.7], ["period-rounded"]],
  );
});

test("a rate per second is one in hertz, and the shorter of a rate and an interarrival time holds", () => {
  for (const table of [
    "C (ms),rate/s\n3,2000",
    "C (ms),cycles/s\n3,2000",
    "C,rate\nms,kHz\n3,2",
    "C (ms),rate (Hz),min interval (ms)\n3,2000,10",
  ]) {
    assert.equal(solveTable(table).utilization, 6, table);
  }
});

test("one harmless word does not make a column harmless, and results are not taken for input", () => {
  const warningsOf = (name) => codes(solveTable(`C,T,${name}\n2,10,0\n9,20,3`));
  for (const name of [
    "Task type",
    "WCRT limit",
    "max response time",
    "cache miss time",
    "number of activations",
    "R1",
    "date added",
    "Delay (observed)",
    "Sleep mode",
  ]) {
    assert.deepEqual(warningsOf(name), ["columns-ignored", "columns-unknown"], name);
  }
  for (const name of [
    "Release time",
    "Arrival Time (ms)",
    "Best-case execution time",
    "CPU load (%)",
    "#preemptions",
    "Notes on locks",
  ]) {
    assert.deepEqual(warningsOf(name), ["columns-ignored"], name);
  }
});

test("-1 is a priority, unless the column has nothing else", () => {
  const response = solveTable("C,T,prio\n1,9,3\n1,9,-1", { priorities: "low-number-first" });
  assert.deepEqual([response.tasks.map(({ rank }) => rank), codes(response)], [[2, 1], ["priority-minus-one"]]);
  assert.deepEqual(codes(solveTable("C,T,prio\n1,9,-1\n1,9,-1")), []);
});

test("a miss under the order of the rows says whether deadline-monotonic order works", () => {
  const adviceOn = (table, options) =>
    solveTable(table, options).warnings.find(({ code }) => code === "row-order")?.detail;
  assert.match(adviceOn("C,T\n5,20\n1,4"), /order of the rows.*deadline-monotonic order every task is on time/);
  assert.match(adviceOn("C,T\n19,20\n1,4"), /would miss a deadline too/);
  assert.match(adviceOn("C,T\n1,4\n19,20"), /order already/);
  assert.equal(adviceOn("C,T\n19,20\n1,4", { priorities: "rate-monotonic" }), undefined);
});

test("the response says which column was read as which field", () => {
  assert.deepEqual(solveTable("Task,BCET,ET (us),Rate (Hz),ddl (us)\na,1,2,100,50").columns, [
    { header: "Task", field: "name" },
    { header: "ET (us)", field: "wcet" },
    { header: "Rate (Hz)", field: "period" },
    { header: "ddl (us)", field: "deadline" },
  ]);
});

describe("the columns of the models give what their keys give", () => {
  const TOP = { name: "a", wcet: 1, period: 10 };
  for (const [header, top, cells, keys, options = {}, request = {}] of [
    ["preemptive", "", "No", { preemptive: false }],
    ["Non-preemptive", "0", "1", { preemptive: false }],
    ["cooperative", "", "TRUE", { preemptive: false }],
    ["non-preemptive region", "0", "2.5", { nonPreemptiveRegion: 2.5 }],
    ["max non-preemptive time", "", "2", { nonPreemptiveRegion: 2 }],
    ["segments", "", "1.5 + 2.5", { segments: [1.5, 2.5] }],
    ["segments", "", '"[3, 1]"', { segments: [3, 1] }],
    ["threshold", "", "a", { threshold: "a" }],
    ["preempt_threshold", "", "a", { threshold: "a" }],
    ["prio,threshold", "9,9", "1,12", { threshold: "a" }, { priorities: "high-number-first" }],
    [
      "prio,threshold",
      "-1,-1",
      "0,-1",
      { threshold: "a" },
      { priorities: "low-number-first", accept: ["priority-minus-one"] },
    ],
    ["preemptive", "", "preemption disabled", { preemptive: false }],
    ["burst,min distance", ",", "3,5", { burst: 3, minDistance: 5 }],
    ["critical section", "0", "2", { nonPreemptiveRegion: 2 }],
    ["critical section", "", "2", {}, { preemptive: false }, { preemptive: false }],
    ["context switch", "0.25", "0.250", {}, {}, { contextSwitch: 0.25 }],
  ]) {
    test(`${header}: ${cells}`, () => {
      const { tasks } = solveTable(`name,C,T,${header}\na,1,10,${top}\nb,4,40,${cells}`, options);
      assert.deepEqual(
        tasks,
        solveRtc({ tasks: [TOP, { name: "b", wcet: 4, period: 40, ...keys }], ...request }).tasks,
      );
    });
  }

  const locked = [
    { ...TOP, locks: { spi: 0.5, uart: 0.5 } },
    { name: "b", wcet: 4, period: 40, locks: { spi: 2, uart: 3 } },
  ];
  for (const [header, top, cells] of [
    ["locks", "spi:0.5 uart:0.5", '"spi = 2, uart = 3"'],
    ["locks", "spi:500us;uart:0.5 ms", "spi: 2 ms uart: 3ms"],
    ["resource,CS length", "spi;uart,0.5", "spi;uart,2;3"],
  ]) {
    test(`${header}: ${cells}`, () => {
      const [unit, factor] = cells.includes("ms") ? [" (ms)", 1000] : ["", 1];
      const { tasks } = solveTable(`name,C${unit},T${unit},${header}\na,1,10,${top}\nb,4,40,${cells}`, {
        locking: "inheritance",
      });
      const [{ responseTime, blockedBy }] = solveRtc({ tasks: locked, locking: "inheritance" }).tasks;
      assert.deepEqual(
        [tasks[0].responseTime, tasks[0].blockedBy],
        [responseTime * factor, [{ ...blockedBy[0], time: 3 * factor }]],
      );
    });
  }
});
