import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { resultCsv } from "../../src/formats/result-csv.ts";
import { prepare } from "../../src/solve/submission.ts";
import { needsReferenceCases, referenceFile } from "../support/needs.ts";
import { solveTable } from "../support/tables.ts";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const column = ({ tasks }, key) => tasks.map((task) => task[key] ?? null);
const prepareDbc = (text, options) =>
  prepare(
    { problem: "system", body: { format: "dbc", bytes: Buffer.from(text) }, options: { bitRate: 500_000, ...options } },
    DEFAULT_LIMITS,
  );
const solveDbc = (text, options) => prepareDbc(text, options).answer(new Budget(60_000));

describe("tables", () => {
  const TABLE = "C (ms),T (ms),D (ms),Phase (us)\n5,10,5,0\n5,10,5,5000";

  test("an offset column is read only on request, and a miss names that option", () => {
    for (const problem of ["rtc", "system"]) {
      const [unasked, ignored, given] = [undefined, "ignored", "given"].map((offsets) =>
        solveTable(TABLE, { offsets }, problem),
      );
      assert.deepEqual([column(unasked, "latency"), unasked.unit, unasked.columns.length], [[5, 10], "ms", 3]);
      assert.equal(unasked.warnings.find(({ code }) => code === "offsets-ignored").option, "offsets");
      assert.deepEqual([ignored.tasks, codes(ignored).includes("offsets-ignored")], [unasked.tasks, false]);
      assert.deepEqual([column(given, "latency"), given.verdict, codes(given)], [[5000, 5000], "schedulable", []]);
    }
  });

  test("a blank offset, or another clock, means any phase", () => {
    for (const row of ["5,10,,", "5,10,5,b"])
      assert.equal(solveTable(`C,T,offset,clock\n5,10,0,\n${row}`, { offsets: "given" }).tasks[1].latency, 10);
  });

  test("without the column, each row that may have one and is no handler gets one chosen", () => {
    const table = "name,type,C,T,burst\nrx,ISR,1,50,\na,task,1,10,\nb,task,1,10,\nc,task,1,50,2\nd,sporadic,1,50,";
    const response = solveTable(table, { offsets: "chosen" });
    assert.deepEqual(column(response, "offset"), [null, 0, 5, null, null]);
    assert.match(resultCsv(response), /,offset,exact\r\n(.*\r\n){2}b,.*,5,true\r\n/);
    assert.deepEqual(codes(solveTable(table, { offsets: "given" })), ["offsets-missing"]);
  });

  test("the step may carry a unit", () => {
    for (const problem of ["rtc", "system"]) {
      const response = solveTable("C (us),T (ms)\n1,10\n1,10", { offsets: "chosen", offsetStep: "4ms" }, problem);
      assert.deepEqual(column(response, "offset"), [0, 4000]);
    }
  });

  test("a row that is not strictly periodic has no offset", () => {
    for (const table of [
      "C,T,offset,type\n1,10,0,sporadic",
      "C,T,offset,MIT\n1,10,0,5",
      "C,T,offset,max interarrival\n1,10,0,20",
      "C (ms),rate (Hz),offset (ms)\n1,3,0",
      "C,min interarrival time,offset\n1,10,0",
      "C (ms),max rate (Hz),offset (ms)\n1,100,0",
      ...["non-periodic", "sporadisch", "on demand", "S"].map((type) => `C,T,offset,type\n1,10,0,${type}`),
      ...[
        "trigger\n1,10,0,CAN",
        "sporadic\n1,10,0,yes",
        "periodic\n1,10,0,no",
        "notes\n1,10,0,aperiodic",
        "notes\n1,10,0,Sporadic button handler",
        "J\n1,10,0,0 # event-driven",
        "release\n1,10,0,on CAN rx\n1,10,5,periodic",
      ].map((rest) => `C,T,offset,${rest}`),
    ])
      assert.throws(() => solveTable(table, { offsets: "given" }), {
        line: 2,
        column: 3,
        message: /offset cannot be used/,
      });
  });

  test("a label that is not known keeps a row from its offset, until its column is ignored", () => {
    const offsetsOf = (label, ignore) =>
      column(solveTable(`C,T,arrival\n1,10,TimingEvent\n1,10,${label}`, { offsets: "chosen", ignore }), "offset");
    assert.deepEqual(offsetsOf("periodic task"), [0, 5]);
    assert.deepEqual(
      [offsetsOf("alarm"), offsetsOf("alarm", "arrival"), offsetsOf("sporadic", "arrival")],
      [
        [0, null],
        [0, 5],
        [0, null],
      ],
    );
  });

  test("a frequency is no clock, and a bound is no offset", () => {
    const table = (clock, cell) =>
      `task,cpu,C,T,after,offset,${clock}\na,1,2,10,,0,${cell}\nb,2,2,,a,,${cell}\nc,2,2,10,,6,${cell}`;
    const latencyOf = (...cells) => solveTable(table(...cells), { offsets: "given" }, "system").tasks[2].latency;
    assert.deepEqual([latencyOf("clock", "global"), latencyOf("Clock (MHz)", 200)], [2, 4]);
    for (const cell of ["200", "200 MHz", "PLL 80MHz"]) assert.throws(() => latencyOf("clock", cell), /frequency/);
    for (const header of ["max offset", "offset (max)", "worst-case offset"])
      assert.equal(solveTable(`C,T,${header}\n3,10,2\n3,10,9`, { offsets: "given" }).tasks[1].latency, 6);
    for (const cell of ["~5", "<5", ">5"])
      assert.throws(() => solveTable(`C,T,offset\n3,10,0\n3,10,${cell}`, { offsets: "given" }), { line: 3, column: 3 });
  });

  test("chosen offsets that do not pass point to those of the file", () => {
    const table = "C,T,D,offset\n3,10,3,0\n3,10,3,3\n3,10,3,6";
    const [chosen, given] = ["chosen", "given"].map((offsets) => solveTable(table, { offsets, preemptive: false }));
    assert.deepEqual([chosen.verdict, given.verdict], ["unknown", "schedulable"]);
    assert.equal(chosen.warnings.find(({ code }) => code === "offsets-ignored").option, "offsets");
  });

  test("a join has its predecessors in a list", () => {
    const table = "name,core,C,T,after,after all\ns,0,2,50,,\na,0,1,,s,\nb,1,9,50,s,\nm,0,3,50,,a; b";
    assert.deepEqual(column(solveTable(table, {}, "system"), "latency"), [2, 3, 11, 14]);
    assert.deepEqual(column(solveTable(`${table};`, {}, "system"), "latency"), [2, 3, 11, 14]);
    assert.throws(() => solveTable(table.replace(",,a; b", ",a; b,"), {}, "system"), {
      line: 5,
      column: 5,
      message: /"after all"/,
    });
  });
});

describe("DBC files", () => {
  const FRAMES = ["A", "A", "A", "Vector__XXX", "A", "A", "A", "B"]
    .map((sender, id) => `BO_ ${id} f${id}: 8 ${sender}\n`)
    .join("");
  const FILE = `${FRAMES}BO_TX_BU_ 2 : A,B;
BA_DEF_DEF_ "GenMsgCycleTime" 10;
BA_ "GenMsgSendType" BO_ 4 "CyclicAndSpontanWithDelay";
BA_ "GenMsgDelayTime" BO_ 4 10;
BA_ "GenMsgSendType" BO_ 5 "IfActive";
BA_ "GenMsgCycleTimeFast" BO_ 6 5;
`;
  const DELAYS = 'BA_ "GenMsgStartDelayTime" BO_ 1 4;\nBA_ "GenMsgStartDelayTime" BO_ 2 4;\n';
  const anchorsOf = (text, offsets) =>
    prepareDbc(text, { offsets, queuingJitter: "0", accept: ["send-type-unknown", "event-gap-assumed"] })
      .asRequest()
      .request.tasks.flatMap(({ name, clock, offset }) => (clock ? `${name} ${clock} ${offset}` : []));

  test("a frame that is purely cyclic and has one sender has that node's clock", () => {
    assert.deepEqual(anchorsOf(FILE + DELAYS, "given"), ["f0 A 0", "f1 A 4", "f7 B 0"]);
    assert.deepEqual([anchorsOf(FILE + DELAYS), anchorsOf(FILE + DELAYS, "ignored")], [[], []]);
  });

  test("a signal whose send type is not known to be cyclic keeps its frame off the clock", () => {
    const file = (type) =>
      `BO_ 1 f: 8 A\n SG_ s : 0|8@1+ (1,0) [0|1] "" B\nBA_ "GenMsgCycleTime" BO_ 1 10;\nBA_ "GenSigSendType" SG_ 1 s ${type};\n`;
    assert.deepEqual(
      ['"Cyclic"', '"IfActive"', "1"].map((type) => anchorsOf(file(type), "chosen").length),
      [1, 0, 0],
    );
  });

  test("a file that never mentions start delays has none, but gets them chosen", () => {
    const { warnings } = solveDbc(FILE, { offsets: "given" });
    assert.match(warnings.find(({ code }) => code === "offsets-missing").detail, /GenMsgStartDelayTime/);
    const chosen = solveDbc(FILE, { offsets: "chosen", offsetStep: "2000us" });
    assert.deepEqual(column(chosen, "offset"), [0, 4, null, null, null, null, null, 0]);
  });

  test("a broken start delay is refused only where it is read", () => {
    for (const broken of ['BA_ "GenMsgStartDelayTime" BO_ 1;', 'BA_ "GenMsgStartDelayTime" BO_ 1 -4;']) {
      assert.deepEqual(solveDbc(FILE + broken), solveDbc(FILE));
      assert.throws(() => solveDbc(FILE + broken, { offsets: "given" }), { line: 15, message: /GenMsgStartDelayTime/ });
    }
  });

  test("on two real buses, chosen offsets more than halve the latencies", needsReferenceCases, () => {
    for (const [file, longest] of [
      ["ADSDV_2021_VCU_AI_interface_v2.dbc", 1.04],
      ["CanMsgs.dbc", 11.87],
    ]) {
      const { tasks } = solveDbc(referenceFile(`dbc/${file}`), {
        offsets: "chosen",
        assumedPeriod: "100",
      });
      const shares = tasks.reduce((sum, task) => sum + task.latency / task.latencyWithoutOffsets, 0);
      assert.deepEqual(
        [Math.round((100 * shares) / tasks.length), Math.max(...column({ tasks }, "latency"))],
        [46, longest],
      );
    }
  });
});
