import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { solvePlacement } from "rta-duality";
import { placementSets } from "../../bench/placement-families.ts";
import { ROOT } from "../support/needs.ts";
import { COMMAND, spawnServer } from "../support/service.ts";

const example = (file) => readFileSync(`${ROOT}examples/${file}`, "utf8");
const REQUEST = JSON.parse(example("placement.json"));

test("the route, a batch and a job answer as the library does, and system goes to /system unchanged", async (t) => {
  const api = await spawnServer(t);
  const requests = [REQUEST, placementSets(30)[10]];
  const results = requests.map((request, index) => ({ index, result: solvePlacement(request) }));
  const { body } = await api.post("/placement").send(REQUEST).expect(200, results[0].result);
  assert.equal((await api.post("/system").send(body.system).expect(200)).body.verdict, "schedulable");
  await api.post("/placement/batch").send({ requests }).expect(200, { results });
  const { location } = (await api.post("/placement/jobs").send({ requests }).expect(202)).headers;
  await api.get(`${location}?waitMs=30000`);
  await api.get(`${location}/results`).expect(200, { total: 2, results });
});

test("a table takes its options from the query, which also replace a body's processors", async (t) => {
  const api = await spawnServer(t);
  const post = (path) => api.post(path).type("text/csv").send(example("drone.csv")).expect(200);
  const { body } = await post("/placement?cores=3&objective=most-headroom&apart=gyro,radio&apart=gyro,vision");
  const beside = body.placement.find(({ tasks }) => tasks.includes("gyro")).tasks;
  assert.deepEqual(
    [body.unit, body.scalingFactor > 1, beside.includes("radio"), beside.includes("vision")],
    ["ms", true, false, false],
  );
  const getOverview = async (query) => String((await post(`/placement/overview?${query}`)).body);
  assert.match(await getOverview("cores=2&locking=ceiling"), /Every deadline is met.*core-2/s);
  assert.match(await getOverview("cores=2"), /<title>[^<]*locking-assumed/);
  assert.match(await getOverview("cores=1"), /No placement meets every deadline/);
  const tasks = [{ wcet: 1, period: 2 }];
  const replaced = await api.post("/placement?cores=1").send({ tasks, processors: [{ name: "big" }] });
  assert.equal(replaced.body.placement[0].kind, "core");
});

function runPlacementCommand(input, ...flags) {
  const args = [COMMAND, "placement", "-", "--json", ...flags];
  const { status: exitCode, stdout } = spawnSync(process.execPath, args, { input, encoding: "utf8" });
  const { status, verdict } = JSON.parse(stdout);
  return [exitCode, status, verdict];
}

test("the placement command exits with the code of its verdict, or with 2 for an invalid option", () => {
  const table = "wcet,period,DMA\n3,4,1\n3,4,1\n";
  assert.deepEqual(runPlacementCommand(table), [3, "optimal", "unknown"]);
  assert.deepEqual(runPlacementCommand(table, "--ignore", "DMA"), [0, "optimal", "schedulable"]);
  assert.deepEqual(runPlacementCommand(table, "--no-strict"), [0, "optimal", "schedulable"]);
  assert.deepEqual(runPlacementCommand(table, "--cores", "1"), [1, "infeasible", "unschedulable"]);
  assert.deepEqual(runPlacementCommand(table, "--cores", "0"), [2, 400, undefined]);
});

test("the placement command exits with 0 at the time limit if it has found a placement, and otherwise with 3", () => {
  const request = placementSets(50)[2];
  const runWithTimeLimit = (keys) => runPlacementCommand(JSON.stringify({ ...request, ...keys, timeLimitMs: 500 }));
  assert.deepEqual(runWithTimeLimit({}), [0, "time-limit", "schedulable"]);
  const cores = solvePlacement({ ...request, timeLimitMs: 100 }).bounds.lower;
  assert.deepEqual(runWithTimeLimit({ processors: undefined, cores }), [3, "time-limit", "unknown"]);
});
