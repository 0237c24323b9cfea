import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { splitBatch } from "../../src/formats/batch.ts";
import { parseJson } from "../../src/formats/json.ts";
import { delimitRequests, requestAt } from "../../src/pool/quick-batch/batch-pattern.ts";
import { JsonBytes } from "../../src/pool/quick-batch/json-bytes.ts";
import { forAll, int, scaled } from "../support/property.ts";

const space = fc.constantFrom("", "", "", " ", "\n\t", "\r\n  ");
const spaced = (text) => fc.tuple(space, text, space).map((parts) => parts.join(""));
const number = fc.oneof(
  fc.stringMatching(/^-?(0|[1-9]\d{0,17})(\.\d{1,17})?$/),
  fc.stringMatching(/^-?(0|[1-9]\d{0,6})(\.\d{1,7})?$/),
  fc.constantFrom("-0", "-0.0", "1e3", "2E-400", "0.1", "999999999999999", "9007199254740993"),
);
const string = fc.oneof(
  fc.constantFrom('"period"', '"deadline"', '"jitter"'),
  fc.constantFrom('"wcet"', '"wce"', '"wcet2"', '""', '"0"', '"Prüfung 任务"', '"],{:"', '"__proto__"', '"w\\u0063et"'),
  fc.string({ unit: "binary", maxLength: 3 }).map((text) => JSON.stringify(text)),
);
const listOf = (item, open, close) =>
  fc.tuple(fc.array(item, { maxLength: 3 }), space).map(([items, gap]) => open + (items.join() || gap) + close);

/** As text, since values cannot repeat a key or spell a number in two ways. */
function jsonText(levels) {
  const scalar = fc.oneof(number, string, fc.constantFrom("true", "false", "null"));
  if (levels === 0) return spaced(scalar);
  const inner = jsonText(levels - 1);
  const member = fc.tuple(spaced(string), inner).map((parts) => parts.join(":"));
  return spaced(fc.oneof(scalar, listOf(inner, "[", "]"), listOf(member, "{", "}")));
}

const items = fc.array(jsonText(5), { minLength: 1, maxLength: 6 });
const batchOf = (requests) => `{ "requests":[${requests.join()}]\n}`;

async function quickly(text, limits = DEFAULT_LIMITS) {
  const bytes = Buffer.from(text);
  const delimiters = await delimitRequests(bytes, limits);
  return delimiters?.slice(1).map((_, index) => requestAt(bytes, delimiters, index));
}

test("the pattern takes an ordinary batch apart as the plain version does", () =>
  forAll(items, 500, async (requests) => {
    assert.deepEqual(await quickly(batchOf(requests)), requests);
    assert.deepEqual(splitBatch(batchOf(requests), DEFAULT_LIMITS), requests);
  }));

test("the pattern vouches for no batch that the plain version refuses", async () => {
  const edit = fc.tuple(fc.nat(), int(0, 1), fc.constantFrom("", ...',:"\\{}[]0-.e+ \n\0\u00a0\vx'));
  let refused = 0;
  await forAll(fc.tuple(items, edit), 4000, async ([requests, [place, removed, inserted]]) => {
    const characters = [...batchOf(requests)];
    const text = characters.toSpliced(place % characters.length, removed, inserted).join("");
    const found = await quickly(text);
    if (found) assert.deepEqual(found, splitBatch(text, DEFAULT_LIMITS));
    else refused++;
  });
  assert.ok(refused > scaled(1000));
});

test("the pattern follows a batch through its windows, and keeps the limits", async () => {
  const requests = Array.from({ length: 9000 }, (_, i) => `{"name":"${"é".repeat(i % 40)}","wcet":${i}}`);
  assert.deepEqual(await quickly(batchOf(requests)), requests);
  const manyKeys = `{${Array.from({ length: 1001 }, (_, i) => `"${i}":1`)}}`;
  for (const [text, limits] of [
    [batchOf(requests), { maxItems: 8999 }],
    [batchOf(requests), { maxContainers: 9000 }],
    [batchOf(["1", `"${"x".repeat(70_000)}"`])],
    [batchOf([manyKeys])],
    [`${batchOf(requests)}{}`],
    [batchOf(["1", " "])],
  ])
    assert.equal(await quickly(text, { ...DEFAULT_LIMITS, ...limits }), undefined);
  assert.equal(await delimitRequests(Buffer.from(batchOf(['"é"']), "latin1"), DEFAULT_LIMITS), undefined);
});

test("the pattern counts no fewer arrays, objects and long numbers than the plain version", async () => {
  for (const item of ["[[],{}]", "1e-999", "[1E400,1e400]", "9007199254740993", "-0.10000000000000001"]) {
    const text = batchOf(Array(20_000).fill(item));
    const limits = { ...DEFAULT_LIMITS, maxContainers: 20_001 };
    assert.throws(() => splitBatch(text, limits), /more than 20001 arrays/);
    assert.equal(await quickly(text, limits), undefined);
  }
});

test("the pattern takes a batch that is long but has few arrays and objects", async () => {
  const requests = Array(5000).fill('{"tasks":[{"wcet":1200,"period":100000,"deadline":90000,"jitter":100}]}');
  assert.deepEqual(await quickly(batchOf(requests), { ...DEFAULT_LIMITS, maxContainers: 50_000 }), requests);
});

test("bytes are read as parseJson reads their text, or not at all", async () => {
  let read = 0;
  await forAll(items, 2000, async (requests) => {
    const bytes = Buffer.from(batchOf(requests));
    const delimiters = await delimitRequests(bytes, DEFAULT_LIMITS);
    const json = new JsonBytes(bytes);
    for (const [index, text] of requests.entries()) {
      const value = json.read(delimiters[index] + 1);
      if (value === undefined) continue;
      assert.deepEqual(value, parseJson(text, DEFAULT_LIMITS));
      read++;
    }
  });
  assert.ok(read > scaled(3000));
});

test("a repeated key is not lost where earlier objects had the same keys once", () => {
  const text = '[{"a":1,"b":2},{"b":1,"a":2},{"a":1,"b":2,"a":3}]';
  const json = new JsonBytes(Buffer.from(text));
  const values = [...text.matchAll(/\{/g)].map(({ index }) => json.read(index));
  assert.deepEqual(values, [{ a: 1, b: 2 }, { b: 1, a: 2 }, undefined]);
});

test("a key is not taken for a known one that differs in one byte, and the bytes may end within a known one's length", () => {
  const keys = [..."blockingTime"].map((_, at) => [..."blockingTime"].with(at, "_").join(""));
  const values = [{ blockingTime: 1 }, ...keys.map((key) => ({ [key]: 2 })), { b: {} }, {}];
  assert.deepEqual(new JsonBytes(Buffer.from(JSON.stringify(values))).read(0), values);
});
