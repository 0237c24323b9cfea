import assert from "node:assert/strict";
import { test } from "node:test";
import { discardBody } from "../../src/http/body.ts";

test("a large body is emptied, but never one that shares its memory", () => {
  const own = Buffer.concat([Buffer.alloc(2 ** 19), Buffer.alloc(5)]);
  const whole = Buffer.alloc(2 ** 20);
  const short = Buffer.from("{}");
  for (const body of [own, whole.subarray(2 ** 19), short]) discardBody(body);
  assert.deepEqual([own.length, whole.length, String(short)], [0, 2 ** 20, "{}"]);
});
