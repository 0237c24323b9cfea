import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { test } from "node:test";
import { solveRtc } from "rta-duality";
import { usableCpus } from "../../src/machine.ts";
import { readSettings } from "../../src/settings.ts";
import { endlessRequest, FIGURE_1, SMALL_MIXING_SET } from "../support/instances.ts";
import { ROOT } from "../support/needs.ts";
import { COMMAND, temporaryFolder } from "../support/service.ts";

function run(line, input, env = {}) {
  const text = typeof input === "object" ? JSON.stringify(input) : input;
  return spawnSync(process.execPath, [COMMAND, ...line.split(" ")], { cwd: ROOT, input: text, env, encoding: "utf8" });
}

const undecided = endlessRequest(20);
undecided.tasks.at(-1).deadline = "1e30";

for (const [line, input, status, stream, output] of [
  ["rtc examples/tasks.csv", undefined, 1, "stdout", /logger +unschedulable +3 +42 +67 +-17\n/],
  [
    "rtc examples/rtc.json --only sensor,control --margins --explain",
    undefined,
    0,
    "stdout",
    /delay margin[\s\S]*delayed 15 by 1 × sensor/,
  ],
  ["rtc - --csv --priorities rate-monotonic", "C;T\n2;8\n1;4", 0, "stdout", /\nt1,2,solved,schedulable,3,/],
  ["rtc -", "name,C,T\n\u001b[2Jx,1,2", 0, "stdout", /\n\ufffd\[2Jx /],
  ["rtc -", undecided, 3, "stdout", /last +unknown +61 +\d+\.\.\d+/],
  ["rtc -", "C,T\n1,0", 2, "stderr", /^error: line 2, column 2: period: must be greater than 0/],
  ["rtc - --json", { tasks: [] }, 2, "stdout", /"code": "invalid-request"/],
  ["rtc missing.csv", undefined, 2, "stderr", /missing.csv: cannot read it: no such file/],
  ["rtc examples/tasks.csv --method harmony", undefined, 2, "stderr", /needs harmonic periods/],
  ["rtc examples/tasks.csv --margin", undefined, 2, "stderr", /Did you mean --margins/],
  ["rtc examples/tasks.csv --time-limit-ms soon", undefined, 2, "stderr", /must be an integer/],
  ["rtc examples/tasks.csv --timeline examples/tasks.csv", undefined, 2, "stderr", /overwrite the input/],
  ["rtc - --only a,b", { tasks: [{ name: "a,b", wcet: 1, period: 2 }] }, 0, "stdout", /\na,b +schedulable/],
  ["rtc examples/tasks.csv --timeline -", undefined, 1, "stdout", /^<svg .*<\/svg>\n$/s],
  [
    "rtc examples/firmware.csv --locking ceiling --csv",
    undefined,
    1,
    "stdout",
    /,blocking,blockedBy,offset,exact\r\ntacho,.*,2.5,logger for 2.5 \(holds spi\),,true\r\n/,
  ],
  [
    "rtc - --preemptive false --supply 4/5",
    "C,T\n1,9\n3,90",
    0,
    "stdout",
    /t1 is blocked by t2 for 3 \(not preempted\)/,
  ],
  ["rtc - --no-preemptive --scheduler edf", "C,T\n1,3\n3,90", 1, "stdout", /t1 is late, and blocked by t2/],
  [
    "rtc test/fixtures/tables-real/workbook.xlsx",
    undefined,
    0,
    "stderr",
    /^columns: "Task" as name, "WCET \(ms\)" as wcet/,
  ],
  ["rtc - --columns -,wcet,period", "0 2 10\n0 5 20", 0, "stdout", /t2 +schedulable +2 +7/],
  ["rtc -", [{ wcet: 1, period: 2 }], 2, "stderr", /under the key "tasks"/],
  ["rtc --help", undefined, 0, "stdout", /--timeline <file>[\s\S]*Exit codes/],
  [
    "mixing-set examples/mixing-set.json --method reverse",
    undefined,
    0,
    "stdout",
    /objective +7\n[\s\S]*reverse to rtc/,
  ],
  ["mixing-set -", { ...SMALL_MIXING_SET, sWeight: 0 }, 1, "stdout", /unbounded/],
  ["4block examples/4block.json --oracle highs", undefined, 0, "stdout", /objective +10\nexact +no\n[\s\S]*brick 1: 2/],
  ["4block -", { bricks: [{ A: [[2]], rhs: [1] }] }, 1, "stdout", /infeasible/],
  ["worker", undefined, 2, "stderr", /REDIS_URL/],
]) {
  test(`${line} exits with ${status}`, () => {
    const result = run(line, input);
    assert.match(result[stream], output);
    assert.equal(result.status, status);
  });
}

test("--json prints the response, and --timeline writes the picture", (t) => {
  const file = `${temporaryFolder(t)}/control.svg`;
  const { stdout } = run(`rtc examples/tasks.csv --json --timeline ${file} --task control`);
  const { columns, warnings, ...response } = JSON.parse(stdout);
  assert.deepEqual({ ...response, warnings: [] }, solveRtc({ tasks: FIGURE_1 }));
  assert.deepEqual([columns.length, warnings.map(({ code }) => code)], [4, ["row-order"]]);
  assert.match(readFileSync(file, "utf8"), /^<svg .*<title>control: response time 22/);
});

test("a bad setting stops the start with its name, and a secret is not repeated", () => {
  const { status, stderr } = run("serve", undefined, { REDIS_URL: "http://:secret@cache" });
  assert.deepEqual([status, stderr], [2, "error: REDIS_URL must be a URL that starts with redis:// or rediss://\n"]);
  for (const [name, value] of Object.entries({
    PORT: "70000",
    WORKERS: "0",
    MAX_QUEUE: "many",
    LOG_LEVEL: "loud",
    MAX_DIGITS: "1.5",
    API_KEY: "a b",
  })) {
    assert.throws(() => readSettings({ [name]: value }), { message: new RegExp(`^${name} must`) });
  }
});

test("the pool's size follows a container's CPU limit", (t) => {
  const cgroup = temporaryFolder(t);
  const cpusWith = (files) => {
    for (const [file, text] of Object.entries(files)) writeFileSync(`${cgroup}/${file}`, text);
    return usableCpus(cgroup);
  };
  mkdirSync(`${cgroup}/cpu`);
  assert.equal(
    cpusWith({ "cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n" }),
    availableParallelism(),
  );
  assert.equal(cpusWith({ "cpu/cpu.cfs_quota_us": "100000\n" }), 1);
  assert.equal(cpusWith({ "cpu.max": "max 100000\n" }), availableParallelism());
  assert.equal(cpusWith({ "cpu.max": "50000 100000\n" }), 1);
});
