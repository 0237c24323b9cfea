// The generated TypeScript client against a live service.

import assert from "node:assert/strict";
import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

const client = createClient<paths>({
  baseUrl: process.env.SERVICE_URL,
  headers: { authorization: `Bearer ${process.env.API_KEY}` },
});

const taskSet: components["schemas"]["RtcRequest"] = {
  tasks: [
    { wcet: 0.1, period: "1e30" },
    { wcet: "9007199254740992.9", period: "1e30" },
  ],
};
const rtc = await client.POST("/rtc", { body: taskSet });
assert.ok(typeof rtc.data === "object");
assert.deepEqual(
  rtc.data.tasks.map((task) => task.responseTime),
  [0.1, "9007199254740993"],
);

const mixing = await client.POST("/mixing-set", {
  body: { capacities: [0.4, 0.8], rhs: [0.7, 0.7], weights: [0.2, 0.4] },
});
assert.deepEqual([mixing.data?.objective, mixing.data?.x], [0.7, [0, 0]]);

const block = await client.POST("/4block", {
  body: { bricks: [{ A: [[0.5]], rhs: ["9007199254740993"], sense: ["ge"], objective: [1], upper: ["inf"] }] },
});
assert.deepEqual([block.data?.objective, block.data?.exact], ["18014398509481986", true]);

const chained = {
  resources: [{ name: "cpu" }],
  tasks: [
    { name: "read", resource: "cpu", wcet: 1, period: 10 },
    { name: "act", resource: "cpu", wcet: 2, after: "read" },
  ],
  chains: [{ tasks: ["read", "act"] }],
};
const system = await client.POST("/system", { body: chained });
assert.equal(system.data?.chains[0].latency, 3);
const placed = await client.POST("/placement", {
  body: {
    cores: 2,
    objective: "most-headroom",
    tasks: [
      { wcet: 1, period: 4 },
      { wcet: 1, period: 5 },
    ],
  },
});
assert.ok(placed.data?.system && placed.data.verdict === "schedulable" && placed.data.scalingFactor === 4);
assert.equal((await client.POST("/system", { body: placed.data.system })).data?.verdict, "schedulable");
const pictures = [
  await client.POST("/system/overview", { body: chained, parseAs: "text" }),
  await client.POST("/rtc/overview", { body: taskSet, parseAs: "text" }),
];
for (const { data } of pictures) assert.match(data ?? "", /^<svg.*Every deadline is met/);

const verdict = await client.POST("/rtc", { body: { ...taskSet, scheduler: "edf", report: "verdict" } });
assert.ok(typeof verdict.data === "object");
assert.deepEqual([verdict.data.verdict, verdict.data.tasks], ["schedulable", []]);

const lockingTasks = [
  { name: "control", wcet: 2, period: 10, locks: { spi: 1 } },
  { name: "log", wcet: 3, period: 50, locks: { spi: 1 } },
  { name: "uart", wcet: 1, period: 20, interrupt: true },
];
const unresolved = await client.POST("/rtc", { body: { tasks: lockingTasks } });
assert.ok(typeof unresolved.data === "object");
// Only the handler depends on the protocol: non-preemptive sections would block it.
const [control, , uart] = unresolved.data.tasks;
const [warning] = unresolved.data.warnings;
assert.deepEqual(
  [unresolved.data.verdict, control.responseTime, control.exact, uart.exact, uart.assumptions],
  ["unknown", 4, true, false, ["locking-assumed"]],
);
assert.deepEqual([warning.unresolved, warning.option, warning.tasks], [true, "locking", ["control", "log"]]);
const resolved = await client.POST("/rtc", { body: { tasks: lockingTasks, locking: "ceiling" } });
assert.ok(typeof resolved.data === "object");
assert.deepEqual([resolved.data.verdict, resolved.data.tasks[2].exact], ["schedulable", true]);

const slot = { wcet: 3, period: 10, deadline: 3, offset: 0 };
const spread = await client.POST("/rtc", { body: { offsets: "chosen", tasks: [slot, slot] } });
assert.ok(typeof spread.data === "object" && spread.data.verdict === "schedulable");
const narrow = await client.POST("/rtc/timeline", {
  params: { query: { width: 390 } },
  body: taskSet,
  parseAs: "text",
});
assert.match(narrow.data ?? "", /^<svg[^>]* width="390"/);

const mixed = await client.POST("/4block", {
  body: { bricks: [{ A: [[2]], rhs: [3], sense: ["ge"], objective: [1], continuous: [true] }] },
});
assert.equal(mixed.data?.objective, 1.5);

const form = new FormData();
form.append("file", new Blob(["Maximize\n x\nSubject To\n 2 x <= 7\nGeneral\n x\nEnd\n"]), "half.lp");
const fromFile = await client.POST("/4block", { body: { file: [] }, bodySerializer: () => form });
assert.deepEqual(fromFile.data?.variables, [{ name: "x", value: 3 }]);

const rejected = await client.POST("/rtc", { body: { tasks: [{ name: "idle", wcet: 1, period: 0 }] } });
assert.deepEqual([rejected.error?.errors[0].pointer, rejected.error?.tasks], ["/tasks/0/period", ["idle"]]);

const submit = () =>
  client.POST("/rtc/jobs", {
    params: { header: { "Idempotency-Key": "typescript" } },
    body: { requests: [taskSet, { tasks: [] }] },
  });
const params = { path: { id: (await submit()).data?.id ?? "" } };
assert.equal((await submit()).data?.id, params.path.id);
const ended = await client.GET("/rtc/jobs/{id}", { params: { ...params, query: { waitMs: 30_000 } } });
assert.equal(ended.data?.state, "completed");
const page = (await client.GET("/rtc/jobs/{id}/results", { params })).data;
assert.equal(page?.total, 2);
const [first, second] = page.results;
assert.deepEqual([first.result, second.error?.code], [rtc.data, "invalid-request"]);
await client.DELETE("/rtc/jobs/{id}/results", { params });
assert.equal((await client.GET("/rtc/jobs/{id}", { params })).error?.code, "not-found");
console.log("The TypeScript client works.");
