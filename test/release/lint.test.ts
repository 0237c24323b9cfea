import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { ROOT } from "../support/needs.ts";
import { temporaryFolder } from "../support/service.ts";

test("the linter refuses folders that import each other, also through a type and a third folder", (t) => {
  const root = temporaryFolder(t);
  const lintWith = (file, source) => {
    mkdirSync(dirname(`${root}/${file}`), { recursive: true });
    writeFileSync(`${root}/${file}`, source);
    const args = ["--import", "tsx", "scripts/lint-folders.ts", root];
    return spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
  };
  lintWith("top/a/one.ts", 'import { b } from "../b/one.js";');
  assert.equal(lintWith("top/b/deep/two.ts", "await import(`../../c/one.ts`);").status, 0);
  const { status, stderr } = lintWith("top/c/two.ts", 'import type { A } from "../a/two.ts";');
  assert.equal(status, 1);
  assert.match(stderr, /top\/c\/two.ts imports top\/a\/two.ts/);
});
