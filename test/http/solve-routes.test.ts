import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, describe, test } from "node:test";
import { solveFourBlock, solveMixingSet, solveRtc, solveSystem } from "rta-duality";
import { APPENDIX_PROGRAM, FIGURE_1, SMALL_MIXING_SET } from "../support/instances.ts";
import { fixture, needsReferenceCases, ROOT, referenceCases } from "../support/needs.ts";
import { OPENAPI, spawnServer } from "../support/service.ts";

const api = await spawnServer({ after }, { WORKERS: "2", MAX_BODY_BYTES: "2000000" });

const postJson = (path, text) =>
  api
    .post(path)
    .type("json")
    .serialize((body) => body)
    .send(text);
const column = ({ tasks }, key) => tasks.map((task) => task[key] ?? null);

async function assertCases(cases) {
  for (const { name, request, expected } of cases) {
    const { body } = await api.post("/rtc").send(request).expect(200);
    for (const key in expected) assert.deepEqual(column(body, key), expected[key], `${name}: ${key}`);
  }
}
test("the edge cases", () => assertCases(fixture("rtc-edges.json")));
test("other tools' results", needsReferenceCases, () => assertCases(referenceCases("rtc-outside.json")));

test("each route gives what its library function gives, explanations and margins included", async () => {
  for (const [path, solve, request] of [
    ["/rtc", solveRtc, { tasks: FIGURE_1, margins: true, method: "mixing-set" }],
    ["/mixing-set", solveMixingSet, { ...SMALL_MIXING_SET, method: "reverse" }],
    ["/mixing-set", solveMixingSet, { ...SMALL_MIXING_SET, sWeight: 0 }],
    ["/4block", solveFourBlock, { ...APPENDIX_PROGRAM, method: "dualization" }],
    ["/4block", solveFourBlock, { ...APPENDIX_PROGRAM, oracle: "highs" }],
  ]) {
    const { body } = await api
      .post(path)
      .send({ ...request, explain: true })
      .expect(200);
    assert.deepEqual(body, await solve({ ...request, explain: true }));
  }
});

test("a system is answered alone and in a batch as by the library, and from a DBC file with its options", async () => {
  const request = JSON.parse(readFileSync(`${ROOT}examples/brake.json`, "utf8"));
  assert.deepEqual((await api.post("/system").send(request).expect(200)).body, solveSystem(request));
  assert.deepEqual(
    (await api.post("/system/batch").send({ requests: [request] })).body.results[0].result,
    solveSystem(request),
  );
  const dbc = (query) =>
    api
      .post(`/system?${query}`)
      .type("application/x-dbc")
      .send(readFileSync(`${ROOT}examples/scooter.dbc`));
  assert.deepEqual(
    column((await dbc("bitRate=250000&assumedPeriod=20").expect(200)).body, "responseTime"),
    [0.94, 1.48, 1.86, 1.86],
  );
  assert.match(
    (await dbc("priorities=optimal").expect(400)).body.detail,
    /for a task table, and the request is a DBC file/,
  );
});

test("every example of the OpenAPI document is accepted", async () => {
  const examples = Object.entries(OPENAPI.paths).flatMap(([path, { post }]) =>
    Object.entries(post?.requestBody.content ?? {}).flatMap(([type, { example }]) =>
      example ? [[path, type, example]] : [],
    ),
  );
  assert.equal(examples.length, 28);
  for (const [path, type, example] of examples) {
    const { body } = await api
      .post(path)
      .type(type)
      .send(example)
      .expect(path.endsWith("jobs") ? 202 : 200);
    assert.equal(body.results?.[0].error, undefined);
  }
});

test("bare literals are read as spelled", async () => {
  for (const [wcet, expected] of [
    ["18446744073709551617", "18446744073709551617"],
    ["9007199254740993", "9007199254740993"],
    ["0.10000000000000001", "0.10000000000000001"],
    ["1.5E+3", 1500],
    ["1e-150", 1e-150],
  ]) {
    const { body } = await postJson("/rtc", `{"tasks":[{"name":"1e999:\\"[","wcet":${wcet},"period":1e30}]}`).expect(
      200,
    );
    assert.deepEqual([body.tasks[0].name, body.tasks[0].responseTime], ['1e999:"[', expected]);
  }
});

test("JSON with a byte-order mark or in UTF-16 is read", async () => {
  const text = JSON.stringify({ tasks: [{ name: "Kühler", wcet: 1, period: 2 }] });
  const utf16 = (prefix) => Buffer.from(prefix + text, "utf16le");
  for (const bytes of [Buffer.from(`\ufeff${text}`), utf16("\ufeff"), utf16(""), utf16("\ufeff").swap16()]) {
    assert.equal((await postJson("/rtc", bytes).expect(200)).body.tasks[0].name, "Kühler");
  }
});

describe("bad input", () => {
  const withTask = (fields) => `{"tasks":[{"wcet":1,${fields}}]}`;
  for (const [text, code, detail] of [
    [withTask('"period":2,"jiter":1'), "invalid-request", /^\/tasks\/0\/jiter: .*did you mean "jitter"/],
    [withTask('"period":2,"period":3'), "invalid-request", /^\/tasks\/0\/period: .*repeated/],
    [withTask('"period":2,"\\u0077cet":3'), "invalid-request", /^\/tasks\/0\/wcet: .*repeated/],
    [withTask('"period":2,"__proto__":{}'), "invalid-request", /^\/tasks\/0\/__proto__: unknown key/],
    [withTask('"period":null'), "invalid-request", /^\/tasks\/0\/period: .*not null/],
    [withTask('"period":true'), "invalid-request", /^\/tasks\/0\/period: .*not true/],
    [withTask('"period":0'), "invalid-request", /^\/tasks\/0\/period: .*greater than 0/],
    [withTask('"period":2,"jitter":-1'), "invalid-request", /^\/tasks\/0\/jitter: .*negative/],
    [withTask('"period":2,"name":12345678901234567890'), "invalid-request", /^\/tasks\/0\/name: must be a string/],
    [withTask('"period":1e999999999'), "limit-exceeded", /^\/tasks\/0\/period: .*200 digits/],
    [withTask('"period":2,"jitter":1e-999999999'), "limit-exceeded", /^\/tasks\/0\/jitter: .*200 digits/],
    [withTask('\n"period":,'), "invalid-json", /^line 2, column 10: value expected/],
    ['{"tasks":[', "invalid-json", /column 11: .*end of the text/],
    ["", "invalid-json", /empty/],
    [Buffer.from('{"a":\n"\xe4"}', "latin1"), "invalid-json", /^line 2, column 2: .*not UTF-8/],
    ["[".repeat(1e6), "invalid-json", /nested more than 32 deep/],
    [`{${Array.from({ length: 2000 }, (_, i) => `"k${i}":0`)}}`, "invalid-request", /more than 1000 keys/],
    ["null", "invalid-request", /must be an object/],
    ['{"timeLimitMs":60001,"tasks":[{"wcet":1,"period":2}]}', "limit-exceeded", /^\/timeLimitMs: .*60000 here/],
  ]) {
    test(String(detail), async () => {
      const { body, type } = await postJson("/rtc", text).expect(400);
      assert.deepEqual([type, body.code], ["application/problem+json", code]);
      assert.match(body.detail, detail);
    });
  }

  test("the other statuses", async () => {
    const detailOf = async (request, status) => (await request.expect(status)).body.detail;
    assert.match(await detailOf(api.post("/rtc"), 415), /no content type.*Content-Type: application\/json/);
    assert.match(
      await detailOf(api.post("/mixing-set").type("text/csv").send("a"), 415),
      /Content-Type: application\/json"$/,
    );
    assert.match(await detailOf(api.post("/rtc").send({ tasks: FIGURE_1, method: "harmony" }), 422), /harmonic/);
    assert.match(await detailOf(postJson("/rtc", " ".repeat(2_000_001)), 413), /2000000 bytes/);
    assert.match(await detailOf(postJson("/rtc", " ".repeat(30_000_000)), 413), /2000000 bytes/);
    assert.match(await detailOf(api.get("/rtcs"), 404), /GET "\/rtcs"/);
    assert.match(await detailOf(api.post("/rtc?margin=true").send({ tasks: FIGURE_1 }), 400), /did you mean "margins"/);
    assert.match(await detailOf(api.post("/rtc?jobs=all&jobs=first").send({ tasks: FIGURE_1 }), 400), /repeated/);
    assert.match(await detailOf(api.post("/mixing-set?method=scan").send(SMALL_MIXING_SET), 400), /no query/);
  });

  test("a body without a length is cut off at the limit", async () => {
    const body = ReadableStream.from(Array(3).fill(Buffer.alloc(1e6, " ")));
    const response = await fetch(`${api.url}/rtc`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
      duplex: "half",
    });
    assert.equal(response.status, 413);
  });
});

describe("task tables", () => {
  const casesIn = (folder) =>
    fixture(`${folder}/expected.json`).map((each) => ({ ...each, file: `${folder}/${each.file}` }));
  for (const { file, query, expected } of [...casesIn("tables"), ...casesIn("tables-real")]) {
    test(`${file}?${query}`, async () => {
      const { refusedNaming, unit, ...columns } = expected;
      const { body } = await api
        .post(`/rtc?${query}`)
        .type(file.endsWith("xlsx") ? "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet" : "text/csv")
        .send(readFileSync(`${ROOT}test/fixtures/${file}`))
        .expect(refusedNaming ? 400 : 200);
      if (refusedNaming)
        return assert.ok(
          (body.errors[0].line || file.endsWith("xml")) && body.errors[0].detail.includes(refusedNaming),
          body.detail,
        );
      if (unit) assert.equal(body.unit, unit);
      for (const key in columns) assert.deepEqual(column(body, key), columns[key]);
    });
  }

  test("the options of the models come from the query too", async () => {
    const query = "scheduler=edf&preemptive=false&locking=ceiling&contextSwitch=0.05&supply=4.5/5";
    const { body } = await api.post(`/rtc?${query}`).send({ tasks: FIGURE_1 }).expect(200);
    const options = { scheduler: "edf", preemptive: false, contextSwitch: 0.05, supply: { budget: 4.5, period: 5 } };
    assert.deepEqual(body, solveRtc({ tasks: FIGURE_1, ...options }));
    assert.match((await api.post("/rtc?supply=3").send({ tasks: FIGURE_1 }).expect(400)).body.detail, /such as 3\/5/);
  });

  test("options come from the query, and the code page from the content type", async () => {
    const bytes = Buffer.from([...Buffer.from("name,C,T\n"), 0xc4, 0xe0, ...Buffer.from(",1,4\nb,1,2\nc,1,9\n")]);
    const request = api.post(
      `/rtc?priorities=rate-monotonic&only=b,${encodeURIComponent("Да")}&margins=true&timeLimitMs=5000`,
    );
    const { body } = await request.type("text/csv; charset=windows-1251").send(bytes).expect(200);
    assert.deepEqual([column(body, "name"), column(body, "rank"), body.warnings], [["Да", "b"], [2, 1], []]);
  });

  test("Accept: text/csv gives a table in which names stay text", async () => {
    const tasks = [
      { name: "=1+1", wcet: 3, period: 4, deadline: 1 },
      { name: "a;@b", wcet: 1, period: 9 },
    ];
    const { text } = await api
      .post("/rtc")
      .accept("text/csv")
      .send({ tasks })
      .expect("content-type", /text\/csv/);
    assert.match(
      text,
      /^name,rank,status,verdict,responseTime,.*\r\n'=1\+1,1,solved,unschedulable,3,3,3,-2,.*\r\n"a;'@b",2,/,
    );
    for (const [accept, type] of [
      ["text/csv;q=0.5, application/json", /json/],
      ["text/csv, application/json", /json/],
      ["text/*", /json/],
      ["*/*, text/csv;q=0.1", /csv/],
    ]) {
      await api.post("/rtc").set("accept", accept).send({ tasks }).expect("content-type", type);
    }
  });

  test("the timeline takes the same bodies, and refuses an unknown task", async () => {
    const { body } = await api
      .post("/rtc/timeline?task=a")
      .type("text/csv")
      .send("name,C (ms),T (ms)\na,1.5,4\nb,1,9")
      .expect(200);
    assert.match(String(body), /<title>a: response time 1.5 ms, schedulable<\/title>/);
    const refused = await api.post("/rtc/timeline?task=loger").send({ tasks: FIGURE_1 }).expect(400);
    assert.match(refused.body.detail, /did you mean "logger"/);
  });
});

describe("batches", () => {
  test("keep the order, and one bad request spoils no other", async () => {
    const good = '{"tasks":[{"wcet":18446744073709551617,"period":1e30}]}';
    const requests = [good, '{"tasks":[],"tasks":[]}', "null", `${"[".repeat(99)}${"]".repeat(99)}`, '"],"', good];
    const { body } = await postJson("/rtc/batch", `{ "requests" : [ ${requests.join(" ,\n")} ] }`).expect(200);
    assert.deepEqual(
      body.results.map(({ index, result, error }) => [index, result?.tasks[0].responseTime ?? error.code]),
      [
        "18446744073709551617",
        "invalid-request",
        "invalid-request",
        "invalid-json",
        "invalid-request",
        "18446744073709551617",
      ].map((value, index) => [index, value]),
    );
  });

  test("answer each request as it is answered alone, whichever way it travels", async () => {
    const kinds = [
      (i) => `{"tasks":[{"name":"Prüfung ${i}","wcet":0.${i},"period":${i}}],"report":"verdict"}`,
      (i) => `{"tasks":[{"name":"\\u00fc","wcet":1e-3,"period":${i}.00000000000000000001}]}`,
      (i) => `{"tasks":[{"wcet":1,"period":${i},"wcet":9}]}`,
      (i) => `{"tasks":[{"wcet":${i},"period":-1,"jiter":1}]}`,
      (i) => `{"tasks":[{"wcet":1,"period":${i},"locks":{"spi":0.5}}],"timeLimitMs":${i % 50 ? 100 : 1e6}}`,
      (i) => JSON.stringify({ tasks: Array(i % 97 ? 3 : 900).fill({ wcet: 1, period: 1000 + i }) }),
    ];
    const requests = Array.from({ length: 900 }, (_, i) => kinds[i % kinds.length](i + 1));
    // A byte-order mark sends the same batch the plain way, where each request travels alone.
    const [inRuns, alone] = await Promise.all(
      ["", "\ufeff"].map((mark) => postJson("/rtc/batch", `${mark}{"requests":[${requests}]}`).expect(200)),
    );
    assert.deepEqual(inRuns.body, alone.body);
    assert.deepEqual(
      inRuns.body.results.map(({ index }) => index),
      [...requests.keys()],
    );
    for (const [index, text] of requests.slice(0, kinds.length).entries()) {
      const { result, error } = inRuns.body.results[index];
      assert.deepEqual(result ?? error, (await postJson("/rtc", text)).body);
    }
  });

  test("of several callers share trips, and each gets its own answers", async () => {
    const sweeps = [1, 2, 3, 4].map((caller) =>
      Array.from({ length: 3000 }, (_, i) => ({
        tasks: [...FIGURE_1, { name: `${caller}/${i}`, wcet: 1 + (i % 40), period: 300 * caller }],
        report: caller < 4 ? "verdict" : "all",
      })),
    );
    const replies = await Promise.all(sweeps.map((requests) => api.post("/rtc/batch").send({ requests })));
    assert.deepEqual(
      replies.map(({ body }) => body.results),
      sweeps.map((requests) => requests.map((request, index) => ({ index, result: solveRtc(request) }))),
    );
  });

  test("of any size give each request its own answer, for each problem", async () => {
    const many = Array.from({ length: 20_000 }, (_, i) => ({
      capacities: [1e9],
      rhs: [i],
      weights: [1e9],
      sWeight: 2,
    }));
    const { body } = await api.post("/mixing-set/batch").send({ requests: many }).expect(200);
    assert.deepEqual(
      body.results.map(({ result }) => result.s),
      many.map((_, i) => i),
    );
    const blocks = await api
      .post("/4block/batch")
      .send({ requests: [APPENDIX_PROGRAM, { ...APPENDIX_PROGRAM, oracle: "highs" }] });
    assert.deepEqual(
      blocks.body.results.map(({ result }) => result.objective),
      [10, 10],
    );
    assert.deepEqual((await api.post("/rtc/batch").send({ requests: [] })).body, { results: [] });
  });

  for (const [text, detail] of [
    ['{"request":[{}]}', /did you mean "requests"/],
    ['{"requests":[1],"requests":[2]}', /repeated/],
    ['{"requests":{"a":1,"b":2}}', /must be an array/],
    ['{"requests":[{"tasks":]}', /value expected/],
    [`{"requests":[${Array(100_001).fill(0)}]}`, /more than 100000/],
    [`{"requests":[${" ".repeat(1_100_000)}],"x":1}`, /unknown key "x"/],
  ]) {
    test(`are refused whole for ${detail}`, async () =>
      assert.match((await postJson("/rtc/batch", text).expect(400)).body.detail, detail));
  }
});

test("health, readiness, metrics, the document and its UI", async () => {
  await api
    .get("/health")
    .set("x-request-id", "build-7")
    .expect(200, { status: "ok" })
    .expect("x-request-id", "build-7");
  await api
    .get("/ready")
    .set("x-request-id", "<b>")
    .expect(200)
    .expect("x-request-id", /^[\da-f-]{36}$/);
  await api.post("/mixing-set").send(SMALL_MIXING_SET);
  const { text } = await api.get("/metrics").expect(200);
  assert.match(text, /rta_solves_total\{problem="mixing-set",method="harmonic",status="optimal"\} [1-9]/);
  assert.match(text, /rta_solve_duration_seconds_count\{problem="mixing-set"\} [1-9]/);
  assert.match(text, /rta_queue_depth 0/);
  await api.get("/openapi.json").expect(200, OPENAPI);
  await api.get("/docs").expect(200, /swagger-ui/);
});
