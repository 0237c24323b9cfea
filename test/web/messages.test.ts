import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { formatDiagnostic } from "../../src/web/messages.ts";
import { OPTIONS } from "../../src/web/options.ts";
import { ROOT } from "../support/needs.ts";
import { OPENAPI } from "../support/service.ts";

const TABLE = { kind: "table", route: "rtc" };
const parametersOf = (route) => OPENAPI.paths[`/${route}`].post.parameters;
const PARAMETERS = ["rtc", "system", "placement", "4block"].flatMap(parametersOf);

test("the page offers every option that a message tells its reader to set", () => {
  const sources = ["solve", "formats"].flatMap((folder) =>
    readdirSync(`${ROOT}src/${folder}`, { recursive: true })
      .filter((file) => file.endsWith(".ts"))
      .map((file) => readFileSync(`${ROOT}src/${folder}/${file}`, "utf8")),
  );
  const named = new Set([...sources.join().matchAll(/\b(?:set|setting|option:?) "(\w+)"/gi)].map(([, name]) => name));
  assert.ok(named.size > 15);
  assert.deepEqual(
    [...named].filter((id) => PARAMETERS.some(({ name }) => name === id) && !(id in OPTIONS)),
    [],
  );
});

test("each of its options, with each of its choices, is one of the service's", () => {
  for (const [id, { choices = {} }] of Object.entries(OPTIONS)) {
    const { schema } = PARAMETERS.find(({ name }) => name === id);
    const values = ["", ...(schema.enum ?? ["true", "false"])];
    assert.deepEqual(
      Object.keys(choices).filter((value) => !values.includes(value)),
      [],
      id,
    );
  }
});

for (const [title, diagnostic, input, expected] of [
  [
    "names the field of the option",
    { text: "choose a set", option: "set" },
    TABLE,
    { text: "choose a set. See “Task set”.", fieldId: "set" },
  ],
  [
    "names the code to enter for accept",
    { text: "A row is skipped.", option: "accept", code: "rows-skipped" },
    TABLE,
    { text: "A row is skipped. To accept it, enter rows-skipped under “Assumptions to accept”.", fieldId: "accept" },
  ],
  [
    "names the resource's key for a system's JSON",
    { text: "No protocol.", option: "locking" },
    { kind: "system", route: "system" },
    { text: `No protocol. In this JSON, "locking" is a key of the resource.` },
  ],
  ["finds no option in the text", { text: 'set "locking"' }, TABLE, { text: 'set "locking"' }],
  ["names no field that does not apply to the input", { text: "x", option: "bitRate" }, TABLE, { text: "x" }],
  ["names no field for an inherited property", { text: "x", option: "constructor" }, TABLE, { text: "x" }],
])
  test(`formatDiagnostic ${title}`, () => assert.deepEqual(formatDiagnostic(diagnostic, input), expected));
