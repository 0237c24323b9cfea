import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { withProgress } from "../../src/cli/progress.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { prepare } from "../../src/solve/submission.ts";
import { ROOT } from "../support/needs.ts";
import { temporaryFolder } from "../support/service.ts";

const run = (args, input) =>
  spawnSync(process.execPath, [`${ROOT}dist/cli/main.js`, ...args], { cwd: ROOT, input, encoding: "utf8" });

test("--junit has a test case for each task and chain, and never looks better than the verdict", (t) => {
  const report = `${temporaryFolder(t)}/report.xml`;
  const system = JSON.parse(readFileSync(`${ROOT}examples/brake.json`, "utf8"));
  Object.assign(system.chains[0], { name: "<brake>", deadline: 18 });
  assert.equal(run(["system", "-", "--junit", report], JSON.stringify(system)).status, 3);
  assert.match(
    readFileSync(report, "utf8"),
    /tests="6" failures="0" errors="1"[\s\S]*chains" name="&#60;brake&#62;"><error .*slack at least -0.46/,
  );
  const undecided = {
    tasks: [
      { wcet: 26, period: 70 },
      { wcet: 62, period: 100, deadline: 116 },
    ],
    jobs: "first",
    report: "verdict",
  };
  assert.match(
    run(["rtc", "-", "--junit", "-"], JSON.stringify(undecided)).stdout,
    /tests="1" failures="0" errors="1"/,
  );
});

test("bad input replaces an earlier report, and never the input", (t) => {
  const [report, table] = ["report.xml", "tasks.csv"].map((name) => `${temporaryFolder(t)}/${name}`);
  assert.equal(run(["rtc", "-", "--junit", report], "C,T\n1,9").status, 0);
  assert.equal(run(["rtc", "-", "--junit", report], "C,T\n1,x").status, 2);
  assert.match(readFileSync(report, "utf8"), /tests="1" failures="0" errors="1"[\s\S]*<error .*line 2, column 2/);
  writeFileSync(table, "C,T\n1,x");
  assert.deepEqual([run(["rtc", table, "--junit", table]).status, readFileSync(table, "utf8")], [2, "C,T\n1,x"]);
});

test("every problem says how it stands", () => {
  for (const [problem, file, expected] of [
    ["rtc", "rtc.json", /^\d of 3 (response times|margins)$/],
    ["system", "brake.json", /^5 of 5 tasks in the second pass$/],
    ["mixing-set", "mixing-set.json", /^the optimum lies between 7 and 7$/],
  ]) {
    const budget = new Budget(10_000);
    prepare({ problem, body: readFileSync(`${ROOT}examples/${file}`, "utf8") }, DEFAULT_LIMITS).answer(budget);
    assert.match(budget.status(), expected);
  }
});

test("one file of an SMPS triple finds the others, compressed or not, and --request prints what they amount to", (t) => {
  const stem = `${temporaryFolder(t)}/depots`;
  const content = (ending) => readFileSync(`${ROOT}examples/depots/depots.${ending}`);
  writeFileSync(`${stem}.cor.gz`, gzipSync(content("cor")));
  writeFileSync(`${stem}.tim`, content("tim"));
  const lacking = run(["4block", `${stem}.tim`]);
  assert.deepEqual([lacking.status, /needs depots.sto beside it/.test(lacking.stderr)], [2, true]);
  writeFileSync(`${stem}.STO`, content("sto"));
  assert.match(run(["4block", `${stem}.cor.gz`]).stdout, /objective +75.6\n[\s\S]*bought in busy = 6/);
  assert.match(run(["4block", "-"], run(["4block", `${stem}.tim`, "--request"]).stdout).stdout, /objective +75.6\n/);
});

test("--request prints a request that gives the results of its file, which may be compressed", (t) => {
  for (const [command, name, ...flags] of [
    ["rtc", "firmware.csv", "--locking", "ceiling"],
    ["system", "pack.dbc", "--bit-rate", "125000", "--queuing-jitter", "0.1"],
  ]) {
    const file = `${temporaryFolder(t)}/${name}.gz`;
    writeFileSync(file, gzipSync(readFileSync(`${ROOT}examples/${name}`)));
    const { stdout } = run([command, file, ...flags, "--request"]);
    const [direct, again] = [run([command, file, ...flags, "--json"]), run([command, "-", "--json"], stdout)];
    assert.deepEqual(JSON.parse(again.stdout).tasks, JSON.parse(direct.stdout).tasks);
  }
});

test("a long solve shows its bounds on a terminal, and nowhere else", async () => {
  const row = (seed) => Array.from({ length: 60 }, (_, j) => (seed * (j + 3) ** 3 + j * seed ** 2) % 97);
  const A = [2, 3, 5, 7, 11, 13, 17].map(row);
  const brick = { A, rhs: A.map(() => 1400), objective: row(19), upper: Array(60).fill(1) };
  const prepared = prepare(
    { problem: "4block", body: JSON.stringify({ bricks: [brick], oracle: "decomposition" }) },
    DEFAULT_LIMITS,
  );
  for (const isTTY of [true, false]) {
    let shown = "";
    await withProgress("solving", 1600, (budget) => prepared.answer(budget), {
      isTTY,
      write: (text) => (shown += text),
    });
    const lines = shown.split("\r\u001b[K");
    if (isTTY) assert.match(lines[1], /^solving, [\d.]+ s: the optimum lies between \d+ and \d+$/);
    assert.deepEqual([lines.length > 2, lines.at(-1)], [isTTY, ""]);
  }
});

test("--csv prints the same columns for every input", () => {
  const expected =
    "name,rank,status,verdict,responseTime,firstJobResponseTime,latency,slack,lower,upper,method,steps," +
    "delayMargin,wcetMargin,unit,scalingFactor,warnings,blocking,blockedBy,offset,exact";
  for (const args of [
    ["examples/rtc.json"],
    ["examples/rtc.json", "--report", "verdict", "--only", "sensor"],
    ["examples/firmware.csv", "--margins"],
    ["examples/slots.csv", "--offsets", "chosen"],
  ]) {
    // The parser throws for a row whose length differs from the header's.
    const [header, ...rows] = parse(run(["rtc", ...args, "--csv"]).stdout);
    assert.deepEqual([header.join(), rows.length > 0], [expected, true], args.join(" "));
  }
});

test("every output marks the times of tasks of equal priority as upper bounds", () => {
  const table = "name,wcet,period,priority\na,1,10,1\nb,1,10,2\nc,1,10,2\n";
  const print = (...flags) => run(["rtc", "-", "--priorities", "low-number-first", ...flags], table).stdout;
  assert.match(print(), /\na .* 9\nb .* 7 {2}upper bounds\n/);
  assert.match(print("--junit", "-"), /The latency is 1, .*The latency is at most 3, /s);
  assert.match(print("--overview", "-"), />1 of 10<.*>≤3 of 10</s);
  assert.match(print("--timeline", "-"), /c: response time at most 3/);
  const firstJobs = (...flags) =>
    run(["rtc", "-", "--jobs", "first", ...flags], "C,T,J,prio\n1,4,0,1\n2,4,0,1\n1,5,4,2").stdout;
  assert.match(firstJobs("--priorities", "listed"), /\nt2 .* 1\nt3 .* first job only\n/);
  assert.match(firstJobs("--priorities", "low-number-first"), /\nt1 .* not exact\n/);
  assert.match(print("--json"), /"exact": true.*"exact": false/s);
  assert.match(print("--csv"), /,exact\r\n.*,true\r\n.*,false\r\n/);
});
