// The structured keys of errors and warnings: tasks, line, column and option.

import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { spawnServer } from "../support/service.ts";

const api = await spawnServer({ after });

const LOCKING_TASKS = [
  { name: "high", wcet: 2, period: 20, locks: { spi: 1 } },
  { name: "middle", wcet: 3, period: 30, locks: { spi: 3 } },
  { name: "low", wcet: 4, period: 40, locks: { spi: 4 } },
];
const INVALID_PERIOD_TASKS = [
  { name: "valid", wcet: 1, period: 4 },
  { name: "zero", wcet: 1, period: 0 },
  { name: "negative", wcet: 1, period: -1 },
];
const INVALID_PERIOD_PROBLEM = {
  status: 400,
  code: "invalid-request",
  tasks: ["zero"],
  errors: [
    { pointer: "/tasks/1/period", tasks: ["zero"] },
    { pointer: "/tasks/2/period", tasks: ["negative"] },
  ],
};
const DETAILS_PROBLEM = { status: 400, code: "invalid-request", errors: [{ pointer: "/details" }] };
const ACCEPTED_LOCKING_WARNING = {
  code: "locking-assumed",
  tasks: ["high", "middle", "low"],
  option: "locking",
  assumedValue: "ceiling",
};
const UNRESOLVED_LOCKING_WARNING = { ...ACCEPTED_LOCKING_WARNING, unresolved: true };

/** Returns `value` without the keys `title` and `detail`, at any depth. */
function omitMessages(value) {
  return JSON.parse(JSON.stringify(value), (key, item) => (key === "title" || key === "detail" ? undefined : item));
}

function getVerdictAndWarnings({ verdict, warnings }) {
  return [verdict, omitMessages(warnings)];
}

function createRequest(route, tasks) {
  if (route !== "/system") return { tasks };
  return { resources: [{ name: "cpu" }], tasks: tasks.map((task) => ({ ...task, resource: "cpu" })) };
}

function postTable(path, table) {
  return api.post(path).type("text/csv").send(table);
}

async function assertProblem(request, expected) {
  const { body } = await request.expect(expected.status).expect("content-type", /^application\/problem\+json/);
  assert.deepEqual(omitMessages(body), expected);
}

for (const route of ["/rtc", "/system", "/placement"]) {
  describe(`POST ${route}`, () => {
    test("two invalid periods give tasks in each entry of errors, and the first entry's at the top level", () =>
      assertProblem(api.post(route).send(createRequest(route, INVALID_PERIOD_TASKS)), INVALID_PERIOD_PROBLEM));

    test("a JSON syntax error gives line and column", () => {
      const location = { line: 2, column: 9 };
      const expected = { status: 400, code: "invalid-json", ...location, errors: [{ pointer: "", ...location }] };
      return assertProblem(api.post(route).type("json").send('{\n"tasks":,}'), expected);
    });

    test("a table with a period of 0 gives tasks, line and column", () => {
      const keys = { tasks: ["b"], line: 3, column: 3 };
      const expected = { status: 400, code: "invalid-request", ...keys, errors: [keys] };
      return assertProblem(postTable(route, "name,wcet,period\na,1,4\nb,1,0\n"), expected);
    });

    test("a table with ambiguous decimal marks gives each cell, and the option that resolves the error", async () => {
      const table = "name;wcet;period\na;1.500;4.000\n";
      const errors = [2, 3].map((column) => ({ line: 2, column, option: "decimal" }));
      await assertProblem(postTable(route, table), { status: 400, code: "invalid-table", ...errors[0], errors });
      await postTable(`${route}?decimal=point`, table).expect(200);
    });

    test("locks without a protocol give an unresolved warning, which locking, accept or strict resolves", async () => {
      const request = createRequest(route, LOCKING_TASKS);
      const solve = async (query, body = request) =>
        getVerdictAndWarnings((await api.post(`${route}?${query}`).send(body).expect(200)).body);
      assert.deepEqual(await solve(""), ["unknown", [UNRESOLVED_LOCKING_WARNING]]);
      for (const query of ["accept=locking-assumed", "strict=false"])
        assert.deepEqual(await solve(query), ["schedulable", [ACCEPTED_LOCKING_WARNING]], query);
      const protocol =
        route === "/system" ? { resources: [{ name: "cpu", locking: "ceiling" }] } : { locking: "ceiling" };
      assert.deepEqual(await solve("", { ...request, ...protocol }), ["schedulable", []]);
    });

    test("a table with an unknown column gives an unresolved warning with line, column and option", async () => {
      const table = "name,wcet,period,Watchdog\na,1,4,9\n";
      const { body } = await postTable(route, table).expect(200);
      assert.deepEqual(getVerdictAndWarnings(body), [
        "unknown",
        [
          { code: "columns-ignored", line: 1, column: 4 },
          { code: "columns-unknown", line: 1, column: 4, option: "ignore", unresolved: true },
        ],
      ]);
      assert.equal((await postTable(`${route}?ignore=Watchdog`, table).expect(200)).body.verdict, "schedulable");
    });

    test("a commented-out task row gives an unresolved warning with its line and the option accept", async () => {
      const { body } = await postTable(route, "name,wcet,period\na,1,4\n#b,1,4\nc,1,9\n").expect(200);
      const warning = { code: "rows-skipped", line: 3, option: "accept", unresolved: true };
      assert.deepEqual(getVerdictAndWarnings(body), ["unknown", [warning]]);
    });

    test("details is rejected in the body and in the query, whatever its value", async () => {
      const request = createRequest(route, LOCKING_TASKS);
      for (const path of [route, `${route}/overview`]) {
        for (const details of [true, false]) {
          await assertProblem(api.post(path).send({ ...request, details }), DETAILS_PROBLEM);
          await assertProblem(api.post(path).query({ details }).send(request), DETAILS_PROBLEM);
        }
      }
      await assertProblem(postTable(`${route}?details=true`, "wcet,period\n1,4\n"), DETAILS_PROBLEM);
    });

    test("in a batch, each error and warning has the keys of a single request", async () => {
      const request = createRequest(route, LOCKING_TASKS);
      const requests = [
        request,
        createRequest(route, INVALID_PERIOD_TASKS),
        { ...request, details: true },
        { ...request, strict: false },
      ];
      const { results } = (await api.post(`${route}/batch`).send({ requests }).expect(200)).body;
      assert.deepEqual(
        results.map(({ result, error }) => (result ? getVerdictAndWarnings(result) : omitMessages(error))),
        [
          ["unknown", [UNRESOLVED_LOCKING_WARNING]],
          INVALID_PERIOD_PROBLEM,
          DETAILS_PROBLEM,
          ["schedulable", [ACCEPTED_LOCKING_WARNING]],
        ],
      );
    });
  });
}

const PRIORITY_TASKS = [{ name: "a", wcet: 1, period: 4, priority: 1 }];
const PRIORITY_KEYS = { tasks: ["a"], option: "priorities" };

for (const [route, input, request, pointer, keys] of [
  ["/rtc", "a priority without priorities", { tasks: PRIORITY_TASKS }, "/tasks/0/priority", PRIORITY_KEYS],
  [
    "/system",
    "a priority without priorities",
    createRequest("/system", PRIORITY_TASKS),
    "/tasks/0/priority",
    PRIORITY_KEYS,
  ],
  [
    "/placement",
    "most-headroom without cores",
    { tasks: LOCKING_TASKS, objective: "most-headroom" },
    "/objective",
    { option: "cores" },
  ],
]) {
  test(`POST ${route} with ${input} gives the option ${keys.option}, also in a batch`, async () => {
    const expected = { status: 400, code: "invalid-request", ...keys, errors: [{ pointer, ...keys }] };
    await assertProblem(api.post(route).send(request), expected);
    const { body } = await api
      .post(`${route}/batch`)
      .send({ requests: [request] })
      .expect(200);
    assert.deepEqual(omitMessages(body.results), [{ index: 0, error: expected }]);
  });
}

test("POST /system with a DBC file without a bit rate gives the option bitRate", () => {
  const request = api.post("/system").type("application/x-dbc").send('VERSION ""\nBU_: A\nBO_ 1 Speed: 8 A\n');
  const errors = [{ pointer: "/bitRate", option: "bitRate" }];
  return assertProblem(request, { status: 400, code: "invalid-request", option: "bitRate", errors });
});
