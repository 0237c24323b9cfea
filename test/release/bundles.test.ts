// What we ship, as the build leaves it in dist/.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import * as library from "rta-duality";
import { ROOT } from "../support/needs.ts";
import { COMMAND, eventually, spawnServer, temporaryFolder } from "../support/service.ts";

const read = (file) => readFileSync(ROOT + file, "utf8");
const node = (...args) => spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
const FAULT = ["--require", `${ROOT}test/support/failing-sort.cjs`];
const SORTED = { tasks: [{ wcet: 1, period: 2 }], priorities: "rate-monotonic" };
const sortingLine =
  1 +
  read("src/analysis/priorities.ts")
    .split("\n")
    .findIndex((line) => line.includes(".toSorted("));
const IN_SOURCE = new RegExp(`src/analysis/priorities\\.ts:${sortingLine}:`);

test("a stack trace leads to the source: from the command, from a worker, and from the library", async (t) => {
  const { status, stderr } = node(...FAULT, COMMAND, "rtc", "examples/tasks.csv", "--priorities", "rate-monotonic");
  assert.deepEqual([status, IN_SOURCE.test(stderr), stderr.includes("dist/")], [3, true, false], stderr);

  const server = await spawnServer(t, {}, [process.execPath, ...FAULT, COMMAND, "serve"]);
  await server.post("/rtc").send(SORTED).expect(500);
  await eventually(() => server.output().includes("a solver failed"));
  assert.match(server.output(), IN_SOURCE);

  const program = `import { solveRtc } from "rta-duality"; solveRtc(${JSON.stringify(SORTED)});`;
  assert.match(node(...FAULT, "--enable-source-maps", "--input-type=module", "-e", program).stderr, IN_SOURCE);
});

test("a broken installation names what it lacks and exits with 3, also if its source maps are damaged", (t) => {
  const folder = temporaryFolder(t);
  for (const part of ["dist", "package.json"]) cpSync(ROOT + part, `${folder}/${part}`, { recursive: true });
  const assertNamesCause = () => {
    const { status, stderr } = node(`${folder}/dist/cli/main.js`, "serve");
    assert.deepEqual([status, /^Error: Cannot find module '[@\w/-]+'/.test(stderr)], [3, true], stderr);
  };
  assertNamesCause();
  for (const file of readdirSync(`${folder}/dist/cli`).filter((name) => name.endsWith(".map")))
    writeFileSync(`${folder}/dist/cli/${file}`, "{");
  assertNamesCause();
});

test("a command that loads a part on need runs once, also through a link that Node preserves", (t) => {
  const link = `${temporaryFolder(t)}/link`;
  symlinkSync(ROOT, link);
  const { stdout } = node("--preserve-symlinks-main", `${link}/dist/cli/main.js`, "4block", "examples/4block.json");
  assert.equal(stdout.match(/^status +optimal/gm).length, 1);
});

test("every function of the library throws the one class that it exports", async () => {
  const { RequestError, ...functions } = library;
  assert.equal(Object.keys(functions).length, 9);
  for (const each of Object.values(functions)) await assert.rejects(async () => each({}), RequestError);
});

test("a command loads a reader's library only for a file that needs it", () => {
  const librariesFor = (file) => {
    const { stdout, stderr } = node("--require", `${ROOT}test/support/loaded-modules.cjs`, COMMAND, "rtc", file);
    assert.match(stdout, /schedulable: utilization/);
    return [...new Set(stderr.match(/(?<=node_modules\/)[\w-]+/g))];
  };
  assert.deepEqual(librariesFor("examples/tasks.csv"), []);
  assert.deepEqual(librariesFor("test/fixtures/tables-real/workbook.xlsx"), ["adm-zip"]);
  assert.ok(librariesFor("test/fixtures/files-odd/emphasis.md").includes("markdown-it"));
});

test("the notices have the licence of every package whose code is in a bundle", () => {
  const maps = readdirSync(`${ROOT}dist`, { recursive: true }).filter((file) => file.endsWith(".map"));
  const sources = maps.flatMap((file) => JSON.parse(read(`dist/${file}`)).sources);
  const packages = new Set(sources.flatMap((source) => /node_modules\/([^/]+)/.exec(source)?.[1] ?? []));
  assert.ok(packages.has("typebox") && packages.has("commander"));
  const notices = read("dist/THIRD-PARTY-NOTICES.txt").split(/^-{80}$/m);
  for (const name of packages)
    assert.match(notices.find((notice) => notice.trim().startsWith(`${name} `)) ?? "", /Copyright/, name);
});

test("the command tells its version", () => {
  for (const flag of ["-V", "--version"])
    assert.equal(node(COMMAND, flag).stdout, `${JSON.parse(read("package.json")).version}\n`);
});
