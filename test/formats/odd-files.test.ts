import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { readFourBlockFiles, readRtcFile, readSystemFile, solveRtc, solveSystem } from "rta-duality";
import { fixture, ROOT } from "../support/needs.ts";
import { getUnresolvedCodes, parseQuery, solveDbc, solveTable } from "../support/tables.ts";

const column = ({ tasks }, key) => tasks.map((task) => task[key] ?? null);

for (const { file, query, route = "/rtc", expected } of fixture("files-odd/expected.json")) {
  test(`${file}?${query}`, () => {
    const bytes = readFileSync(`${ROOT}test/fixtures/files-odd/${file}`);
    const options = parseQuery(query);
    const [read, solve] = route === "/rtc" ? [readRtcFile, solveRtc] : [readSystemFile, solveSystem];
    const { refusedNaming, warningNaming = "", unit, ...columns } = expected;
    if (refusedNaming)
      return assert.throws(
        () => read(bytes, options),
        ({ errors }) => errors.some(({ detail }) => detail.toLowerCase().includes(refusedNaming.toLowerCase())),
      );
    const { request, ...notes } = read(bytes, options);
    const response = solve(request);
    for (const key in columns) assert.deepEqual(column(response, key), columns[key]);
    if (unit) assert.equal(notes.unit, unit);
    assert.ok(JSON.stringify([notes.warnings, response.warnings]).includes(warningNaming));
  });
}

const latencies = (file, options) => column(solveTable(file, options), "latency");
const findUnresolved = (file, options) => getUnresolvedCodes(solveTable(file, options));
function faultsOf(file, options, problem) {
  try {
    solveTable(file, options, problem);
  } catch ({ errors }) {
    return errors;
  }
  return [];
}

describe("cells", () => {
  test("a bound is read on the side that is the worse one, and refused on the other", () => {
    const table = (...cells) => `C,T,D,J,B\n${cells}`;
    assert.deepEqual(column(solveTable(table("<2", "≥10", ">9", "≤1", "max 3")), "slack"), [3]);
    assert.deepEqual(findUnresolved(table("<2", "≥10", ">9", "≤1", "max 3")), []);
    assert.deepEqual(
      faultsOf(table(">2", "<10", "≤9", "≥1", "at least 3")).map(({ column }) => column),
      [1, 2, 3, 4, 5],
    );
    assert.deepEqual(
      faultsOf("C,T,J\n2 (at least),10 (max),1 (upper bound)").map(({ column }) => column),
      [1, 2],
    );
    assert.match(faultsOf("C (ms),rate (Hz)\n1,>100")[0].detail, /greatest/);
  });

  test("a gloss is dropped only if it is no unit and no second number", () => {
    assert.deepEqual([latencies("C,T\n2 (measured),10"), findUnresolved("C,T\n2 (measured),10")], [[2], []]);
    for (const cell of ["≈2", "2 (avg)", "2 (typ.)", "2 (median)", "2 (per packet)"])
      assert.deepEqual(findUnresolved(`C,T\n${cell},10`), ["times-approximate"]);
    for (const cell of [
      "2 (5)",
      "2 (min)",
      "2 (ticks)",
      "2 (Sekunden)",
      "2 (kcycles)",
      "<2 (or more)",
      "2 (5 if cold)",
      "2-5",
      "2/5",
    ])
      assert.match(faultsOf(`C,T\n${cell},10`)[0].detail, /is not a number/);
  });

  test("words for priorities rank the same under either direction", () => {
    const table = "C,T,priority\n1,90,low\n2,90,osPriorityRealtime\n4,90,Above Normal";
    for (const priorities of ["low-number-first", "high-number-first"])
      assert.deepEqual(latencies(table, { priorities }), [7, 2, 6]);
    assert.match(faultsOf(table.replace("low", "3"), { priorities: "low-number-first" })[0].detail, /whole number/);
  });

  test("a gloss that says which way priorities count must agree with the option", () => {
    const table = "C,T,priority\n6,10,1 (highest)\n3,10,2";
    assert.deepEqual(latencies(table, { priorities: "low-number-first" }), [6, 9]);
    assert.throws(() => solveTable(table, { priorities: "high-number-first" }), { column: 3, option: "priorities" });
  });

  test("a lock without a protocol is refused", () => {
    const table = (cell, other) => `C,T,protocol,locks\n1,90,${cell},m:1\n50,90,${other},\n3,90,${cell},m:2`;
    for (const cell of ["none", "no inheritance", "PTHREAD_PRIO_NONE"])
      assert.match(faultsOf(table(cell, ""), { locking: "inheritance" })[0].detail, /without a protocol/);
    assert.deepEqual(latencies(table("PIP", "none"), { locking: "inheritance" }), [3, 53, 54]);
  });

  test("a task has one processor", () => {
    const table = (cell) => `core,C,T\n0,1,10\n1,1,10\n"${cell}",1,10`;
    for (const cell of [
      "0/1",
      "0,1",
      "0-1",
      "0 or 1",
      "any",
      "tskNO_AFFINITY",
      "Core 0",
      "0x3",
      "0~1",
      "2147483647",
      "shared",
      "0 (pinned)",
      "0*",
      "CPU #0",
      "not pinned",
      "Any core (SMP)",
      "?",
    ])
      for (const [problem, options] of [["system"], ["rtc", { processor: "0" }]])
        assert.match(faultsOf(table(cell), options, problem)[0].detail, /one processor/, cell);
    for (const cell of ["any", "*", "0,1"])
      assert.match(faultsOf(`core,C,T\n"${cell}",1,10`, {}, "system")[0].detail, /one processor/, cell);
    for (const cell of ["2", "M4-app", "ECU-2"]) assert.deepEqual(faultsOf(table(cell), {}, "system"), []);
    const pair = (one, other) => faultsOf(`core,C,T\n${one},1,10\n${other},1,10`, {}, "system").length;
    assert.deepEqual([pair("M4", "M4/M7"), pair("M4", "M4*")], [1, 1]);
    assert.deepEqual(
      [pair("CPU1-Core0", "CPU1-Core1"), pair("P1-0", "P1-1"), pair("A (big)", "A (little)")],
      [0, 0, 0],
    );
    assert.deepEqual([pair("CM0+", "CM4"), pair("Body & Comfort", "Auto Pilot"), pair("0x10", "0x11")], [0, 0, 0]);
    for (const [one, other] of [
      ["Core 0 (A53)", "Core 0 (R5)"],
      ["0x1", "0x3"],
      ["0", "PRO_CPU (0)"],
    ])
      assert.deepEqual(findUnresolved(`core,C,T\n${one},1,10\n${other},1,10`, { processor: one }), [
        "processors-assumed",
      ]);
    assert.deepEqual(latencies(table("1,2"), { processor: "0" }), [1]);
    assert.deepEqual(latencies("core,C,T\nA,1,9\nB,1,9\nA/B,1,9\nC,2,9", { processor: "C" }), [2]);
  });

  test("lock names that differ only in their Unicode form are one name", () => {
    const [one, other] = ["NFC", "NFD"].map((form) => "Zähler".normalize(form));
    assert.deepEqual(latencies(`C,T,locks\n1,90,${one}:1\n5,90,${other}:4`), [5, 6]);
    const tasks = [
      { wcet: 1, period: 90, locks: { [one]: 1 } },
      { wcet: 5, period: 90, locks: { [other]: 4 } },
    ];
    assert.deepEqual(column(solveRtc({ tasks }), "latency"), [5, 6]);
  });
});

describe("Markdown", () => {
  const TABLE = "| task | wcet | period |\n|---|---|---|\n| a | 1 | 10 |\n";

  test("a row that GitHub shows as text still counts, and one that is withdrawn is named", () => {
    for (const between of ["\n", "<!-- slow ones -->\n", "\n<details>\n| task | wcet | period |\n|---|---|---|\n"])
      assert.deepEqual(latencies(`${TABLE}${between}| b | 2 | 20 |`), [1, 3]);
    for (const row of ["| ~~b~~ | 2 | 20 |", "<!-- | b | 2 | 20 | -->", "| <del>b</del> | 2 | 20 |"]) {
      const { tasks, warnings } = solveTable(TABLE + row);
      assert.deepEqual([tasks.length, warnings[0].code], [1, "rows-skipped"]);
    }
  });

  test("a row that only looks withdrawn, or like a header, counts", () => {
    for (const row of [
      "<!-- new --> | b | 2 | 20 |",
      "| `#b` | 2 | 20 |",
      "| #2 motor | 2 | 20 |",
      "\n| b | 2 | 20 |\n|-|-|-|",
    ])
      assert.deepEqual(latencies(TABLE + row), [1, 3], row);
    assert.deepEqual(latencies("| no | task | C | T |\n|-|-|-|-|\n| ~~3~~ | b | 2 | 20 |"), [2]);
  });

  test("text stays text, and a table is found in a list or in a block of code", () => {
    for (const text of [
      "\nThe LEDs are on pins 12, 13, 14.",
      '\n```c\nxTaskCreate(a, "a", 256, NULL, 3, NULL);\n```',
      "\n| Region | Start | Cost |\n|-|-|-|\n| ram | 0 | 4 |",
      `\n![](data:image/png;base64,${"A".repeat(200_000)})`,
      "> A quote",
      "\nCall `open(0|1|2)`.",
      "\nRev A | 2024-01-05 | 3 pages",
    ])
      assert.deepEqual([latencies(TABLE + text), findUnresolved(TABLE + text)], [[1], []]);
    assert.deepEqual(latencies(TABLE.replace(/^(?=.)/gm, "> ")), [1]);
    assert.deepEqual(
      latencies("Contact us.\n\n| C (ms) | T | Notes |\n|-|-|-|\n| 1 | 9 | x |\n\n| 2 | 9 |\n\nAt 5 us."),
      [1, 3],
    );
    assert.deepEqual(latencies(`- ${TABLE.replaceAll("\n", "\n  ")}`), [1]);
    assert.deepEqual(latencies(`\`\`\`\n${TABLE}\`\`\`\n\n| Pin | Use |\n|-|-|\n| 1 | led |`), [1]);
    assert.deepEqual(column(solveTable(`${TABLE}| Worker<A> | 1 | 10 |\n| \`a|b\` | 1 | 10 |`), "name"), [
      "a",
      "Worker<A>",
      "a|b",
    ]);
  });

  test("no cell is dropped, and no mark joins two numbers", () => {
    assert.deepEqual(latencies(`${TABLE}| b | ~~9~~ **2** | 20 |`), [1, 3]);
    for (const row of [
      "| b | 2 | 20 | 5 |",
      "| b | 2*3*4 | 20 |",
      "| b | 2 | 10<sup>3</sup> |",
      "| b | 2<br>3 | 20 |",
      "| b | 2 | 100<br>500 |",
      "\n| b | **2** | **20** | new |",
      "| b | 2 | 20 <us> |",
    ])
      assert.equal(faultsOf(TABLE + row)[0].line, 3 + row.split("\n").length, row);
  });

  test("another table is passed over, with a warning if it may hold tasks", () => {
    const other = (header) => `${TABLE}\nMore:\n\n| name | ${header} |\n|-|-|\n| b | 3 |`;
    assert.deepEqual([findUnresolved(other("pin")), findUnresolved(other("period"))], [[], ["rows-skipped"]]);
    assert.deepEqual(findUnresolved("```\nC,T\n1,10\n```\n\n| ISR | Every |\n|-|-|\n| adc | 9 us |"), ["rows-skipped"]);
    for (const text of [
      "| ISR | Every |\n|-|-|\n| adc | 900 us |",
      "| task | jitter |\n|-|-|\n| a | 9 |",
      "| Pin | Use | No |\n|-|-|-|\n| a | led | 1 |\n\n| b | 9 | 10 |",
      "```\nb  9  10\n```",
      "<table><tr><td>b</td><td>9</td><td>10</td></tr></table>",
      "| ISR | Timing |\n|-|-|\n| uart | 9 ms every 10 ms |",
      "| Parameter | Value |\n|-|-|\n| WCET | 9 |",
      "<tr><td>b</td><td><b>9</b></td><td><b>10</b></td></tr>",
      "| #2 Motor control | 9 | 10 |",
      "## Pins\n| Pin | GPIO | Timer |\n| LED | 2 | 3 |",
      "## Memory\n\nflash | 6 | 128",
    ])
      assert.deepEqual(
        [latencies(`${TABLE}\n${text}`), findUnresolved(`${TABLE}\n${text}`)],
        [[1], ["rows-skipped"]],
        text,
      );
  });
});

describe("one run names all that is wrong", () => {
  const SHEET = "task,cpu,prio,wcet (ms),period (ms),jiter,Suspension\na,0,1,1,10,0,0\nb,1,2,tbd,0,0,3\na,0,3,1,,0,0";

  test("and the table is read once each piece of advice is followed", () => {
    const faults = faultsOf(SHEET).map(({ line, column, option = "" }) => `${line}:${column} ${option}`);
    for (const expected of ["1:6 ignore", "3:2 processor", "3:7 ignore", "3:4 ", "4:5 ", "2:3 priorities"])
      assert.ok(faults.includes(expected), `${expected} in ${faults}`);
    const mended = SHEET.replace("jiter", "jitter").replace("tbd,0", "2,20").replace("a,0,3,1,", "c,0,3,1,30");
    assert.deepEqual(
      latencies(mended, { processor: "0", ignore: "Suspension", priorities: "low-number-first" }),
      [1, 2],
    );
  });

  test("up to ten faults, among which each column has its turn", () => {
    const faults = faultsOf(`C,T\n${"x,10\n".repeat(30)}1,y`);
    assert.deepEqual([faults.length, faults.at(-1).line], [10, 32]);
  });

  test("the columns= template guesses no field, and reads the table once each ? is replaced", () => {
    for (const [file, template, columns] of [
      ["a,1,10\nb,2,20", "?,?,?", "name,wcet,period"],
      ["10 1 10 7\n20 2 20 7", "?,?,?,?", "period,wcet,deadline,-"],
      ["| x | y | z |\n|-|-|-|\n| a | 1 | 10 |\n| b | 2 | 20 |", "?,?,?", "name,wcet,period"],
      ["name,period,foo,jitter\na,10,1,0\nb,20,2,0", "name,period,?,jitter", "name,period,wcet,jitter"],
    ]) {
      const [{ option, detail }] = faultsOf(file);
      assert.deepEqual([option, /columns=(\S+)/.exec(detail)[1]], ["columns", template]);
      assert.throws(() => solveTable(file, { columns: template }), { code: "invalid-request", option: "columns" });
      assert.deepEqual(latencies(file, { columns }), [1, 3]);
    }
  });
});

describe("the library's readers", () => {
  const example = (name) => readFileSync(`${ROOT}examples/${name}`);

  test("give the results of the route, from text, bytes or gzip", () => {
    const options = { locking: "ceiling", contextSwitch: "2us", margins: true };
    const bytes = example("firmware.csv");
    const { tasks, unit, columns } = solveTable(bytes, options);
    for (const content of [bytes, bytes.toString(), new Uint8Array(bytes), gzipSync(bytes)]) {
      const read = readRtcFile(content, options);
      assert.deepEqual([solveRtc(read.request).tasks, read.unit, read.columns], [tasks, unit, columns]);
    }
  });

  test("keep all that a DBC file says", () => {
    const bytes = example("scooter.dbc");
    const options = { bitRate: 250_000, assumedPeriod: "100", offsets: "chosen", queuingJitter: "0.1" };
    const { tasks } = solveDbc(bytes, options);
    for (const content of [bytes, gzipSync(bytes)])
      assert.deepEqual(solveSystem(readSystemFile(content, options).request).tasks, tasks);
  });

  test("throw for an unresolved warning of the file, unless it is accepted", () => {
    assert.throws(() => readRtcFile("C,T\n~1,10"), { line: 2, column: 1, option: "accept" });
    assert.throws(() => readSystemFile(example("scooter.dbc")), { option: "queuingJitter" });
    for (const options of [{ accept: ["times-approximate"] }, { strict: false }]) {
      const { request, warnings } = readRtcFile("C,T\n~1,10", options);
      assert.deepEqual(
        [solveRtc(request).verdict, warnings.map(({ code, unresolved }) => [code, unresolved])],
        ["schedulable", [["times-approximate", undefined]]],
      );
    }
  });

  test("refuse what is no file or no option, and name the command for a file of another kind", () => {
    for (const [content, options, message] of [
      [5, {}, /text/],
      ["C,T\n1,10", { priorites: "listed" }, /priorities/],
      [gzipSync("C,T\n1,10").subarray(0, 20), {}, /cut short/],
      [example("scooter.dbc"), {}, /command system/],
    ])
      assert.throws(() => readRtcFile(content, options), { name: "RequestError", message });
    assert.throws(() => readFourBlockFiles(["wcet,period\n1,10"]), /command rtc/);
  });
});

test("a DBC file: a signal's shorter cycle time is the period, and a J1939 message is no FD frame", () => {
  const frame = (bytes) => `BO_ 1 f: ${bytes} A\n SG_ s : 0|8@1+ (1,0) [0|1] "" B\nBA_ "GenSigCycleTime" SG_ 1 s 10;\n`;
  const read = (text) =>
    readSystemFile(text, { bitRate: 500_000, dataBitRate: 2_000_000, queuingJitter: "0" }).request.tasks[0];
  const periods = ['BA_DEF_DEF_ "GenMsgCycleTime" 100;', 'BA_ "GenMsgCycleTime" BO_ 1 100;'].map(
    (line) => read(frame(8) + line).period,
  );
  assert.deepEqual([periods, read(frame(40)).fd], [["10", "10"], true]);
  assert.throws(() => read(`${frame(40)}BA_ "ProtocolType" "J1939";`), /transport protocols/);
  assert.throws(() => read(`${frame(8)}BA_ "GenSigCycleTime" SG_ 1 s 100;`), {
    line: 4,
    message: /another value in line 3/,
  });
});

test("a side of a variable that was opened may be closed again", () => {
  const { request } = readFourBlockFiles([
    "Maximize\n x\nSubject To\n c: x <= 9\nBounds\n x <= inf\n x <= 3\nGeneral\n x\nEnd",
  ]);
  assert.deepEqual(request.brickDefaults.upper, [3]);
});
