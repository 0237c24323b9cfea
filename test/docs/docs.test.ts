import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { ERRORS } from "../../src/contract/errors.ts";
import { WARNINGS } from "../../src/contract/warnings.ts";
import { findProgram, needs, ROOT } from "../support/needs.ts";
import { LISTENING, spawnServer, startProcess, temporaryFolder } from "../support/service.ts";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const blocks = (file, language) =>
  [...read(file).matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g"))].map(([, code]) => code);
const shell = (command) => spawnSync("sh", ["-c", command], { cwd: ROOT, encoding: "utf8" }).stdout;
const PAGES = readdirSync(`${ROOT}docs`).flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : []));
const needsCurl = needs("curl", findProgram("curl"));

/** `actual` with only the keys that `expected` has. */
function trimmedTo(actual, expected) {
  if (Array.isArray(expected)) return actual.map((item, i) => trimmedTo(item, expected[i]));
  if (typeof expected !== "object") return actual;
  return Object.fromEntries(Object.keys(expected).map((key) => [key, trimmedTo(actual[key], expected[key])]));
}

test("the README's run command serves its request and answer", needsCurl, async (t) => {
  const [run, ask] = blocks("README.md", "sh");
  // These tests run on what `npm ci` installed, so that half is done.
  const start = run.replace(/^npm ci && /, "");
  const { ready } = await startProcess(
    t,
    "sh",
    ["-c", start],
    { cwd: ROOT, env: { ...process.env, PORT: "0" } },
    LISTENING,
  );
  const expected = JSON.parse(blocks("README.md", "json")[0]);
  assert.deepEqual(trimmedTo(JSON.parse(shell(ask.replace("http://127.0.0.1:3000", ready[1]))), expected), expected);
});

test("the request of the page on task tables is answered", needsCurl, async (t) => {
  const { url } = await spawnServer(t);
  const { tasks } = JSON.parse(shell(blocks("docs/task-tables.md", "sh")[0].replace("http://127.0.0.1:3000", url)));
  assert.deepEqual(
    tasks.map(({ rank }) => rank),
    [3, 1, 2],
  );
});

test("the request of the page on CAN is answered", needsCurl, async (t) => {
  const { url } = await spawnServer(t);
  assert.equal(
    JSON.parse(shell(blocks("docs/systems.md", "sh")[0].replace("http://127.0.0.1:3000", url))).verdict,
    "schedulable",
  );
});

test("the README's command prints what it shows, and its picture is the one drawn today", (t) => {
  const [, command, output] = /^\$ (.*)\n([\s\S]*)/.exec(blocks("README.md", "console")[0]);
  const picture = `${temporaryFolder(t)}/timeline.svg`;
  // npx would build the package again while other tests run it.
  assert.equal(shell(`${command.replace("npx rta-duality", "dist/cli/main.js")} --timeline ${picture}`), output);
  assert.equal(readFileSync(picture, "utf8"), read("docs/images/timeline.svg"));
});

test("every other command of the manual prints what it shows", () => {
  const shown = ["README.md", ...PAGES].flatMap((page) => blocks(page, "console")).slice(1);
  assert.ok(shown.length > 0);
  for (const [, command, output] of shown.map((block) => /^\$ (.*)\n([\s\S]*)/.exec(block))) {
    assert.equal(shell(command.replace("npx rta-duality", "dist/cli/main.js")), output, command);
  }
});

test("the tutorial's pictures are those drawn today", () => {
  const [, first] = /^\$ npx rta-duality (.*)/.exec(blocks("docs/tutorial.md", "console")[0]);
  const command = `dist/cli/main.js ${first} --task current`;
  for (const picture of ["overview", "timeline"])
    assert.equal(shell(`${command} --${picture} -`), read(`docs/images/tutorial-${picture}.svg`));
});

test("each library example prints what its comment says", () => {
  const examples = ["README.md", ...PAGES].flatMap((page) => blocks(page, "js"));
  assert.ok(examples.length >= 2);
  for (const code of examples) {
    const { stdout } = spawnSync(process.execPath, ["--input-type=module"], {
      cwd: ROOT,
      input: code,
      encoding: "utf8",
    });
    assert.equal(stdout, `${/\/\/ (.*)/.exec(code)[1]}\n`);
  }
});

test("the README's figures are the benchmark's", () => {
  const figures = read("README.md")
    .split("## Speed")[1]
    .split("\n## ")[0]
    .match(/[\d.,]+(×| [mµ]s)|\d+,\d+(?= a second)/g);
  assert.ok(figures.length >= 9);
  assert.deepEqual(
    figures.filter((figure) => !read("docs/benchmarks.md").includes(figure)),
    [],
  );
});

test("every link, and every source file that a page names, exists", () => {
  for (const page of ["README.md", "CHANGELOG.md", "src/analysis/README.md", ...PAGES]) {
    for (const [, target] of read(page).matchAll(/\]\(([^)#]+)/g))
      assert.ok(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`);
    for (const [, file] of read(page).matchAll(/`([\w/.-]+\.ts)`/g)) {
      assert.ok(
        ["", "src", "src/core", dirname(page)].some((folder) => existsSync(join(ROOT, folder, file))),
        `${page}: ${file}`,
      );
    }
  }
});

test("every link to a heading finds it", () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  for (const page of ["README.md", "CHANGELOG.md", "src/analysis/README.md", ...PAGES]) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\(([^)#]*)#([^)]+)\)/g))
      assert.ok(anchorsOf(file ? join(dirname(page), file) : page).includes(anchor), `${page}: ${link}`);
  }
});

test("every error and warning code is listed", () => {
  const warnings = Object.keys(WARNINGS);
  const docs = PAGES.map(read).join("");
  assert.deepEqual(
    [...Object.keys(ERRORS), ...warnings].filter((code) => !docs.includes(`\`${code}\``)),
    [],
  );
});

test("the references are the works that the code and the manual cite, and no others", () => {
  const [text, list] = read("docs/algorithms.md").split("## References");
  const listed = [...list.matchAll(/^- (.*?) (\d{4}):/gm)];
  const sources = readdirSync(`${ROOT}src`, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const others = PAGES.filter((page) => page !== "docs/algorithms.md");
  const cited = [text, ...sources.map((file) => read(`src/${file}`)), ...others.map(read)]
    .join()
    .replace(/\n *(\*|\/\/)? */g, " ")
    .replace(/('s algorithm)? \((\d{4})\)/g, " $2");
  const unused = listed.map(([, authors, year]) => `${authors} ${year}`).filter((work) => !cited.includes(work));
  const works = cited.match(/(\p{Lu}\p{Ll}+|et al\.) (19[5-9]|20[0-2])\d(?=[).;,: ])/gu);
  const unlisted = works.filter((work) => !list.includes(`${work}:`));
  assert.deepEqual({ unused, unlisted }, { unused: [], unlisted: [] });
});

test("the companion to the paper has each of its 21 statements, and both appendices", () => {
  const table = read("docs/algorithms.md").split("## The paper's results")[1].split("\n## ")[0];
  const numbers = [...table.matchAll(/(?:Theorem|Lemma|Observation|Corollary)s? (\d+(?:, \d+)?)/g)];
  assert.deepEqual(
    [...new Set(numbers.flatMap(([, each]) => each.split(",").map(Number)))].sort((a, b) => a - b),
    Array.from({ length: 21 }, (_, i) => i + 1),
  );
  assert.match(table, /Appendix A[\s\S]*Appendix B/);
});

test("the page on verdicts lists the code of every assumption, and no other", () => {
  const listedCodes = [...read("docs/verdicts.md").matchAll(/^\| `([a-z]+(?:-[a-z]+)+)` +\|/gm)].map(
    ([, code]) => code,
  );
  assert.deepEqual(
    listedCodes.sort(),
    Object.keys(WARNINGS)
      .filter((code) => WARNINGS[code].isAssumption)
      .sort(),
  );
});
