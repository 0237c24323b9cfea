// The exit code, the last line and the reports of the command line for each verdict.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { describe, test } from "node:test";
import { parse } from "csv-parse/sync";
import { endlessRequest } from "../support/instances.ts";
import { fixture, ROOT } from "../support/needs.ts";
import { MUTEX_TABLE } from "../support/tables.ts";

function runCommand(commandLine, input?) {
  return spawnSync(process.execPath, [`${ROOT}dist/cli/main.js`, ...commandLine.split(" ")], {
    cwd: ROOT,
    input: typeof input === "object" ? JSON.stringify(input) : input,
    encoding: "utf8",
  });
}

const getLastLine = ({ stdout }) => stdout.trimEnd().split("\n").at(-1);
const LATE_MUTEX_TABLE = MUTEX_TABLE.replace("high,1,10", "high,1,2.5");
/** Either task may run first, so the first one's bound of 4 exceeds its deadline and proves no miss. */
const EQUAL_PRIORITIES = "C,T,D,priority\n2,10,3,1\n2,10,10,1";

describe("exit codes", () => {
  for (const [commandLine, description, input, exitCode, lastLine] of [
    ["rtc -", "a clean table", "C,T\n1,10", 0, /^schedulable: .*order as listed$/],
    ["rtc - --priorities rate-monotonic", "a clean table", "C,T\n1,10", 0, /^schedulable: .*order rate-monotonic$/],
    ...["rtc -", "system -"].flatMap((command) => [
      [command, "a mutex", MUTEX_TABLE, 3, /^unknown: .*set --locking \(locking-assumed\)$/],
      [`${command} --locking inheritance`, "a mutex", MUTEX_TABLE, 0, /^schedulable/],
      [`${command} --no-strict`, "a mutex", MUTEX_TABLE, 0, /^schedulable/],
      [command, "a mutex and a proven miss", LATE_MUTEX_TABLE, 1, /^unschedulable/],
      [`${command} --priorities low-number-first --no-strict`, "equal priorities", EQUAL_PRIORITIES, 3, /^unknown/],
    ]),
    ["rtc - --strict", "a mutex", MUTEX_TABLE, 3, /^unknown/],
    ["rtc - --accept rows-short,locking-assumed", "a mutex", MUTEX_TABLE, 0, /^schedulable/],
    ["rtc - --accept rows-short", "a mutex", MUTEX_TABLE, 3, /^unknown/],
    ["placement - --cores 2", "a mutex", MUTEX_TABLE, 3, /^unknown: .*set --locking \(locking-assumed\)$/],
    ["placement - --cores 2 --no-strict", "a mutex", MUTEX_TABLE, 0, /^optimal/],
    ["placement - --cores 1", "an overload", "C,T\n6,10\n6,10", 1, /^infeasible/],
  ])
    test(`${commandLine} exits with ${exitCode} for ${description}`, () => {
      const result = runCommand(commandLine, input);
      assert.match(getLastLine(result), lastLine);
      assert.equal(result.status, exitCode);
    });

  test("strict: false in a JSON request holds, unless --strict overrides it", () => {
    const request = JSON.parse(runCommand("rtc - --no-strict --request", MUTEX_TABLE).stdout);
    assert.deepEqual(
      [request.strict, runCommand("rtc -", request).status, runCommand("rtc - --strict", request).status],
      [false, 0, 3],
    );
  });

  for (const [commandLine, input, message] of [
    ["rtc - --details", "C,T\n1,10", /unknown option '--details'/],
    ["rtc - --accept locking-asumed", "C,T\n1,10", /"locking-assumed"/],
    ["rtc - --request", "C,T\n~1,10", /times-approximate/],
  ])
    test(`${commandLine} exits with 2 for ${JSON.stringify(input)}`, () => {
      const { status, stdout, stderr } = runCommand(commandLine, input);
      assert.deepEqual([status, stdout], [2, ""]);
      assert.match(stderr, message);
    });
});

describe("the last line of an unknown verdict", () => {
  const timedOutRequest = endlessRequest(20);
  timedOutRequest.tasks.at(-1).deadline = "1e30";
  const mutexSystem = JSON.parse(runCommand("system - --request", MUTEX_TABLE).stdout);
  const divergingSystem = fixture("system.json").find(({ name }) => name === "A feedback loop that diverges").request;

  // `resolvingFlags` follow the advice, and must make the verdict schedulable.
  for (const [commandLine, input, steps, resolvingFlags] of [
    ["system -", mutexSystem, `set the resource's "locking" (locking-assumed)`],
    [
      "rtc examples/unknown-column.csv",
      undefined,
      "rename each unknown column, or --ignore it if it adds no delay (columns-unknown)",
      "--ignore Watchdog",
    ],
    [
      "rtc -",
      "C,T\n~1,10\n0,10",
      "check and --accept rows-skipped,times-approximate",
      "--accept rows-skipped,times-approximate",
    ],
    [
      "rtc -",
      "C (ms),T\n1,10",
      "add a unit to each header, or check and --accept unit-inherited",
      "--accept unit-inherited",
    ],
    ["rtc -", "name,C,P\na,1,10", "rename the column to period, or check and --accept column-assumed"],
    ["rtc -", "C,T,J\n1,10", "complete the short rows, or check and --accept rows-short"],
    ["rtc -", "name,C,T\na,1,10\nadc_isr,1,20", 'add a column "interrupt", or check and --accept handler-unmarked'],
    [
      "rtc - --priorities low-number-first",
      "C,T,priority\n1,10,-3\n1,10,-2",
      `state each task's "preemptive", or check and --accept negative-priority`,
    ],
    [
      "rtc - --context-switch 1",
      "C (us),T (ms)\n1,10",
      "set --context-switch with a unit (option-unit-assumed)",
      "--context-switch 1us",
    ],
    [
      "system examples/scooter.dbc",
      undefined,
      "set --queuing-jitter (jitter-unknown); check and --accept queue-assumed; set --assumed-period",
      "--queuing-jitter 0.2 --accept queue-assumed --assumed-period 20",
    ],
    ["rtc - --priorities low-number-first", EQUAL_PRIORITIES, "give the tasks of equal priority different ones"],
    [
      "rtc - --priorities low-number-first",
      "type,C,T,D,priority\nISR,2,10,3,1\nISR,2,10,10,2",
      "set --interrupt-priorities",
      "--interrupt-priorities low-number-first",
    ],
    ["rtc - --jobs first", "C,T,D\n26,70,70\n62,100,120", "set --jobs all", "--jobs all"],
    [
      "rtc - --offsets chosen --no-preemptive",
      "C,T,D\n3,10,3\n3,10,3\n3,10,3",
      "only an upper bound exceeds a deadline, so shorten it or relax the deadline",
    ],
    ["rtc -", timedOutRequest, "raise --time-limit-ms"],
    ["system -", divergingSystem, "raise --horizon, or break the feedback loop"],
  ])
    test(`of ${commandLine} says: ${steps}`, () => {
      const result = runCommand(commandLine, input);
      const [, verdict, actualSteps] = /^(\w+):.*to decide it, (.*)$/.exec(getLastLine(result)) ?? [];
      assert.deepEqual([result.status, verdict, actualSteps], [3, "unknown", steps]);
      if (resolvingFlags) assert.equal(runCommand(`${commandLine} ${resolvingFlags}`, input).status, 0);
    });
});

describe("an unresolved assumption", () => {
  // The unknown column affects both tasks. Once it is ignored, their equal priorities make the times upper bounds.
  const TABLE = "name,wcet,period,priority,DMA\na,1,10,1,3\nb,1,10,1,2";
  const PASS_OR_BOUND = /\bschedulable|deadline is met|at most|at least|≤/;

  for (const [commandLine, unresolvedOutput, resolvedOutput] of [
    ["rtc -", /\na +unknown .* unresolved\n/, /\na +schedulable .* upper bounds\n/],
    ["system -", /\na +unknown .* unresolved\n/, /\na +schedulable .* upper bounds\n/],
    ["rtc - --junit -", /tests="3" failures="1" errors="2"/, /tests="2" failures="0" errors="0".*at most 2/s],
    ["system - --junit -", /tests="3" failures="1" errors="2"/, /tests="2" failures="0" errors="0".*at most 2/s],
    ["rtc - --overview -", /<title>Undecided: .*\(columns-unknown\)/, /<title>Every deadline is met.*>≤2 of 10</s],
    ["system - --overview -", /<title>Undecided: .*\(columns-unknown\)/, /<title>Every deadline is met.*>≤2 of 10</s],
    [
      "rtc - --timeline -",
      /<title>b: response time 2, unknown.*\(columns-unknown\)/s,
      /<title>b: response time at most 2, schedulable/,
    ],
  ])
    test(`keeps ${commandLine} from showing a pass or a bound`, () => {
      const unresolved = runCommand(`${commandLine} --priorities low-number-first`, TABLE);
      assert.match(unresolved.stdout, unresolvedOutput);
      assert.doesNotMatch(unresolved.stdout, PASS_OR_BOUND);
      const resolved = runCommand(`${commandLine} --priorities low-number-first --ignore DMA`, TABLE);
      assert.match(resolved.stdout, resolvedOutput);
      assert.deepEqual([unresolved.status, resolved.status], [3, 0]);
    });

  test("is a JUnit error of the affected task only, and a failure of its own", () => {
    const { stdout } = runCommand("rtc - --junit -", MUTEX_TABLE);
    const cases = [...stdout.matchAll(/<testcase [^>]* name="([^"]*)"><([\w-]+)(?: type="([\w-]+)")?/g)];
    assert.deepEqual(
      cases.map((match) => match.slice(1)),
      [
        ["high", "error", "unknown"],
        ["mid", "system-out", undefined],
        ["low", "system-out", undefined],
        ["no unresolved assumptions remain", "failure", "unresolved-assumption"],
      ],
    );
    assert.match(runCommand("rtc - --junit - --no-strict", MUTEX_TABLE).stdout, /tests="3" failures="0" errors="0"/);
  });

  test("marks only the affected task in CSV, in the overview of each route, and in its timeline", () => {
    const rows = parse(runCommand("rtc - --csv", MUTEX_TABLE).stdout, { columns: true });
    assert.deepEqual(
      rows.map(({ verdict, exact }) => `${verdict} ${exact}`),
      ["unknown false", "schedulable true", "schedulable true"],
    );
    for (const command of ["rtc -", "system -", "placement - --cores 1"]) {
      const { stdout } = runCommand(`${command} --overview -`, MUTEX_TABLE);
      const bars = [...stdout.matchAll(/<g class="(\w+)" data-name="(\w+)"/g)].map(
        ([, verdict, name]) => `${name} ${verdict}`,
      );
      assert.deepEqual(bars, ["high unknown", "mid schedulable", "low schedulable"], command);
    }
    assert.deepEqual(
      ["high", "low"].map(
        (name) => /<title>(.*?)</.exec(runCommand(`rtc - --timeline - --task ${name}`, MUTEX_TABLE).stdout)[1],
      ),
      ["high: response time 3, unknown", "low: response time 7, schedulable"],
    );
  });
});
