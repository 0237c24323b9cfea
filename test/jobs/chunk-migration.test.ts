import assert from "node:assert/strict";
import { test } from "node:test";
import { migrateChunk, migrateRequest } from "../../src/jobs/chunk-migration.ts";

const TASKS = '"tasks":[{"wcet":0.10000000000000000001,"period":1.0E+30}]';
const NESTED_DETAILS = String.raw`"tasks":[{"name":"details","locks":{"details":true}},"\"details\":true,"]`;

for (const [description, input, expected] of [
  ["the first key", `{"details":true,${TASKS}}`, `{${TASKS}}`],
  ["the last key", `{${TASKS},"details":false}`, `{${TASKS}}`],
  ["a middle key", `{"explain":true,"details":true,${TASKS}}`, `{"explain":true,${TASKS}}`],
  ["the only key", '{"details":true}', "{}"],
  ["a first key among whitespace", ` {\n "details" :\ttrue \r\n, ${TASKS} } `, ` {\n  \r\n ${TASKS} } `],
  ["a last key among whitespace", `{${TASKS} ,\n"details": true }`, `{${TASKS} \n }`],
  ["an escaped key", String.raw`{"\u0064etai\u006Cs":true,${TASKS}}`, `{${TASKS}}`],
  ["a key after a lock and a task of that name", `{${NESTED_DETAILS},"details":true}`, `{${NESTED_DETAILS}}`],
  ["a key after a non-ASCII string", String.raw`{"a":"😀\\","details":true}`, String.raw`{"a":"😀\\"}`],
]) {
  test(`migrateRequest removes details as ${description} and keeps all other characters`, () => {
    for (const problem of ["rtc", "system"]) assert.equal(migrateRequest(problem, input), expected);
  });
}

for (const [description, input] of [
  ["no details", `{${TASKS}}`],
  ["details only as a lock or task name", `{${NESTED_DETAILS}}`],
  ["details only as a value", '{"unit":"details","explain":true}'],
  ["a key that only resembles details", String.raw`{"Details":true,"\\u0064etails":true}`],
  ["a string as details", `{"details":"true",${TASKS}}`],
  ["null as details", `{"details":null,${TASKS}}`],
  ["an array as details", `{"details":[true],${TASKS}}`],
  ["an object as details", `{"details":{"details":true},${TASKS}}`],
  ["repeated details", String.raw`{"details":true,${TASKS},"d\u0065tails":true}`],
  ["an array at the top level", '[{"details":true}]'],
  ["a string at the top level", '"details"'],
  ["a trailing comma", `{${TASKS},"details":true,}`],
]) {
  test(`migrateRequest returns a request with ${description} unchanged`, () => {
    for (const problem of ["rtc", "system", "placement"]) assert.equal(migrateRequest(problem, input), input);
  });
}

test("migrateRequest renames details: true to margins for placement, and removes details: false", () => {
  assert.equal(migrateRequest("placement", `{${TASKS}, "details" : true}`), `{${TASKS}, "margins" : true}`);
  assert.equal(migrateRequest("placement", String.raw`{"d\u0065tails":true}`), '{"margins":true}');
  assert.equal(migrateRequest("placement", `{${TASKS},"details":false}`), `{${TASKS}}`);
});

test("migrateRequest returns a placement with both details and margins unchanged", () => {
  for (const input of ['{"details":false,"margins":true}', '{"margins":false,"details":true}'])
    assert.equal(migrateRequest("placement", input), input);
});

test("migrateRequest keeps details for the problems that never accepted it", () => {
  for (const problem of ["mixing-set", "4block"])
    assert.equal(migrateRequest(problem, '{"details":true}'), '{"details":true}');
});

test("migrateRequest handles the maximum nesting depth of a stored request", () => {
  const nested = `"a":${"[".repeat(1000)}${"]".repeat(1000)}`;
  assert.equal(migrateRequest("rtc", `{${nested},"details":true}`), `{${nested}}`);
});

test("migrateChunk converts format 1, returns format 2 unchanged and throws for format 3", () => {
  const chunk = { format: 1, id: "id", problem: "rtc", first: 7, requests: ['{"details":true}'] };
  assert.deepEqual(migrateChunk(chunk), { ...chunk, format: 2, requests: ["{}"] });
  assert.deepEqual(migrateChunk({ ...chunk, format: 2 }), { ...chunk, format: 2 });
  assert.throws(() => migrateChunk({ ...chunk, format: 3 }), /format 3/);
});
