// What the compiler must refuse. Each test makes a half-done change to a copy of the source.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { ROOT } from "../support/needs.ts";
import { temporaryFolder } from "../support/service.ts";

/** The files in which the compiler finds errors after these insertions. */
function refusedAfter(t, insertions) {
  const cwd = temporaryFolder(t);
  for (const path of ["src", "tsconfig.json", "package.json"])
    cpSync(ROOT + path, `${cwd}/${path}`, { recursive: true });
  symlinkSync(`${ROOT}node_modules`, `${cwd}/node_modules`);
  for (const [file, before, text] of insertions) {
    const source = readFileSync(`${cwd}/src/${file}`, "utf8");
    assert.ok(source.includes(before), before);
    writeFileSync(`${cwd}/src/${file}`, source.replace(before, text + before));
  }
  const { stdout } = spawnSync(`${ROOT}node_modules/.bin/tsc`, ["--noEmit"], { cwd, encoding: "utf8" });
  return [...stdout.matchAll(/^src\/(.+?)\(/gm)].map(([, file]) => file);
}

const IN_SCHEMA = ["contract/models.ts", "  minDistance: optionalExact(", 'suspension: optionalExact("It waits."),'];
const inTable = (rule) => ["solve/timing/task-keys.ts", "  minDistance: {", `suspension: ${rule},`];

test("a task key that is only in the schema, and a warning that is not in the table", (t) => {
  const warning = ["solve/solver.ts", 'explanation-cut"', "some-"];
  assert.deepEqual(
    new Set(refusedAfter(t, [IN_SCHEMA, warning])),
    new Set(["solve/solver.ts", "solve/timing/task-keys.ts"]),
  );
});

test("a time without a sign, and a key that no reader reads", (t) => {
  const files = refusedAfter(t, [IN_SCHEMA, inTable('{ reader: "task" }')]);
  assert.deepEqual(new Set(files), new Set(["solve/timing/read-task.ts", "solve/timing/task-keys.ts"]));
});

test("a field of a task that the test for plain sets does not know", (t) => {
  const field = ["analysis/model/task.ts", "  minDistance: Int;", "suspension?: Int;"];
  assert.deepEqual(refusedAfter(t, [field]), ["analysis/model/features.ts"]);
});
