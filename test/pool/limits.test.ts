// Requests within the stated limits that would take more memory or time than there is.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { Keeping } from "../../src/analysis/system/keeping.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { readProgram } from "../../src/formats/programs/read.ts";
import { FIGURE_1 } from "../support/instances.ts";
import { ROOT } from "../support/needs.ts";
import { COMMAND, spawnServer } from "../support/service.ts";

const MEGABYTE = 2 ** 20;
const lp = (objective, rows = "x0 >= 1") => `Minimize\n${objective}\nSubject To\n${rows}\nEnd\n`;
const sumOf = (length, name = (i) => `x${i}`) => Array.from({ length }, (_, i) => name(i)).join("+");
const upload = (server, bytes) => server.post("/4block").attach("file", Buffer.from(bytes), "a.lp");

/** Runs `code` with the library as `rta`, in a heap of that size. */
async function inHeapOf(megabytes, code) {
  const script = `import * as rta from "rta-duality"; console.log(JSON.stringify(await (async () => { ${code} })()))`;
  const args = [`--max-old-space-size=${megabytes}`, "--input-type=module", "-e", script];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { cwd: ROOT })).stdout);
}

test("a system of senders with long busy windows keeps a bounded part of them, and its times stay safe", async () => {
  const times = await inHeapOf(
    100,
    `
    const senders = Array.from({ length: 150 }, (_, i) => i);
    const { tasks } = rta.solveSystem({
      timeLimitMs: 600000,
      resources: senders.flatMap((i) => [{ name: "a" + i }, { name: "b" + i, scheduler: "fifo" }]),
      tasks: senders.flatMap((i) => [
        { name: "s" + i, resource: "a" + i, wcet: 1, period: 10, jitter: 800000 },
        { name: "f" + i, resource: "b" + i, wcet: 1, after: "s" + i },
      ]),
    });
    return [...new Set(tasks.map(({ responseTime }) => responseTime))];`,
  );
  // All jobs of a jitter come at once, and the follower's jitter is 1 longer.
  assert.deepEqual(times, [80_001]);
});

test("a placement's complete search stays small, however many light tasks it takes in", async () => {
  const status = await inHeapOf(
    100,
    `
    const rivals = Array(3).fill({ wcet: 10, period: 100, deadline: 15 });
    const light = Array.from({ length: 500 }, (_, i) => ({ wcet: 1, period: 100000 + i }));
    return rta.solvePlacement({ cores: 2, tasks: [...rivals, ...light], timeLimitMs: 3000 }).placement ?? "none";`,
  );
  assert.equal(status, "none");
});

test("a task that found no room for its finishing times never gets any", () => {
  const keeping = new Keeping();
  const [first, second, many] = [{}, {}, new Array(3_000_000).fill(1)];
  const admitted = [
    [first, many],
    [first, many],
    [second, many],
    [first, [1]],
    [second, [1]],
    [{}, many],
  ];
  assert.deepEqual(
    admitted.map(([task, finishes]) => keeping.admits(task, finishes)),
    [true, true, false, true, false, true],
  );
  assert.equal(new Keeping().admits({}, many.with(-1, 2n ** 60n)), false);
});

test("an LP file is read without a list of its tokens or lines", async () => {
  const code = `return rta.readFourBlockFiles(["min\\n x" + "+x\\n\\n".repeat(1e6) + "st\\n x >= 1\\nend"]).request.brickDefaults.objective`;
  assert.deepEqual(await inHeapOf(64, code), [1_000_001]);
});

test("program files are refused at the line that passes a limit", () => {
  const mps = "NAME\nROWS\n G r\nCOLUMNS\n a r 1\n b r 1\n c r 1\n unread\n";
  for (const [limit, word] of [
    ["maxVariables", "variables"],
    ["maxCoefficients", "coefficients"],
  ])
    for (const [text, line] of [
      [lp("a", "a + b >= 1\nc >= 1\n>= unread"), 5],
      [mps, 7],
    ])
      assert.throws(() => readProgram([{ text }], { ...DEFAULT_LIMITS, [limit]: 2 }), {
        code: "limit-exceeded",
        message: `line ${line}: the program has more than 2 ${word}`,
      });
});

test("reading has a time of its own", async (t) => {
  const server = await spawnServer(t, { MAX_READ_MS: "100" });
  const { body } = await upload(server, lp(sumOf(5e6, () => "x0"))).expect(400);
  assert.deepEqual([body.code, /reading .* 100 ms/.test(body.detail)], ["limit-exceeded", true]);
});

test("a heap that is full is a limit, and no failure", async (t) => {
  const server = await spawnServer(t, {}, [process.execPath, "--max-old-space-size=100", COMMAND, "serve"]);
  const body = `{"bricks":[${Array(100_000).fill('{"A":[[1,2],[3,1],[1,1],[2,2]],"rhs":[4,5,6,7]}')}]}`;
  const { code, detail } = (await server.post("/4block").type("json").send(body).expect(400)).body;
  assert.deepEqual([code, /more memory/.test(detail)], ["limit-exceeded", true]);
  await server.post("/rtc").send({ tasks: FIGURE_1 }).expect(200);
});

test("a file past the first reservation is solved, and a refusal names the service's own limit", async (t) => {
  const server = await spawnServer(t, { MAX_BODY_BYTES: String(MEGABYTE), MAX_VARIABLES: "70000" });
  const padded = (bytes) => gzipSync(lp("x0").padEnd(bytes, "\n"));
  assert.equal((await upload(server, padded(292_000)).expect(200)).body.objective, 1);
  assert.match((await upload(server, padded(MEGABYTE + 1)).expect(413)).body.detail, / 1048576 bytes/);
  assert.match((await upload(server, gzipSync(lp(sumOf(70_001)))).expect(400)).body.detail, / 70000 variables/);
});
