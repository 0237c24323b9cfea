import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import request from "supertest";
import { ROOT } from "../support/needs.ts";
import { spawnServer } from "../support/service.ts";

test("/4block takes a program's files as a form, and refuses what it would have to ignore or could not hold", async (t) => {
  const { url } = await spawnServer(t, { MAX_BODY_BYTES: "100000" });
  const [core, time, stoch] = ["cor", "tim", "sto"].map((ending) =>
    readFileSync(`${ROOT}examples/depots/depots.${ending}`),
  );
  const post = (files, query = "") =>
    files.reduce((form, file, i) => form.attach("file", file, `part${i}`), request(url).post(`/4block${query}`));

  const { body } = await post([stoch, gzipSync(core), time], "?method=dualization").expect(200);
  assert.deepEqual(
    [body.objective, body.exact, body.reduction.method, body.variables.slice(0, 2)],
    [
      75.6,
      true,
      "dualization",
      [
        { name: "north", value: 1 },
        { name: "shipnorth", scenario: "quiet", value: 5 },
      ],
    ],
  );
  for (const [send, status, cause] of [
    [
      () => post([core, time, Buffer.from(String(stoch).replace("0.5", "half"))]),
      400,
      /^line 5: in "part2", "half" is not a number/,
    ],
    [() => post([core]).field("maximize", "true"), 400, /must be named "file", not "maximize"/],
    [() => post([core, time, stoch, stoch]), 400, /more than 3 files/],
    [() => post([gzipSync(Buffer.alloc(50_000_000, " "))]), 413, /uncompressed/],
    [() => post([gzipSync(core).subarray(0, 60)]), 400, /cut short/],
    [
      () => request(url).post("/4block").type("multipart/form-data; boundary=x").send("--x\r\nbroken"),
      400,
      /cut short/,
    ],
  ])
    assert.match((await send().expect(status)).body.detail, cause);
});

test("/4block returns unproven for an LP file with a continuous column, and optimal with oracle=highs", async (t) => {
  const { url } = await spawnServer(t, {});
  const postFile = (query) =>
    request(url)
      .post(`/4block${query}`)
      .attach("file", `${ROOT}test/fixtures/programs-mixed/continuous.lp`)
      .expect(200);
  const getOutcome = ({ body }) => [body.status, body.claim, body.exact, body.objective];
  assert.deepEqual(getOutcome(await postFile("")), ["unproven", "optimal", false, 23]);
  assert.deepEqual(getOutcome(await postFile("?oracle=highs")), ["optimal", undefined, false, 23]);
});

test("a table or a DBC file may be compressed, and the limit holds for what it inflates to", async (t) => {
  const { url } = await spawnServer(t, { MAX_BODY_BYTES: "1000000" });
  const post = (path, type, content) => request(url).post(path).type(type).send(gzipSync(content));
  const table = (blanks) => `wcet,period\n1,10\n${"\n".repeat(blanks)}2,20`;
  const { body } = await post("/rtc", "text/csv", table(400_000)).expect(200);
  assert.equal(body.tasks[1].latency, 3);
  assert.match((await post("/rtc", "text/csv", table(1_000_000)).expect(413)).body.detail, /1000000/);
  await post("/system?bitRate=500000", "application/x-dbc", readFileSync(`${ROOT}examples/pack.dbc`)).expect(200);
});
