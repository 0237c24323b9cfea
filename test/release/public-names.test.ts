// The exports, flags, routes and schemas that were recorded from each release.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { describe, test } from "node:test";
import * as library from "rta-duality";
import { fixture } from "../support/needs.ts";
import { COMMAND, OPENAPI } from "../support/service.ts";
import { REMOVED_NAMES } from "./breaks.ts";

function assertIncludesAll(actual, expected, message) {
  const missing = expected.filter((name) => !actual.includes(name) && !REMOVED_NAMES.includes(name));
  assert.deepEqual(missing, [], `${message} lacks ${missing}`);
}

/** Returns the names of the schemas that `node` references, directly or indirectly. */
function findSchemaNames(node, names = new Set()) {
  for (const [, name] of JSON.stringify(node).matchAll(/"#\/components\/schemas\/(\w+)"/g))
    if (!names.has(name)) findSchemaNames(OPENAPI.components.schemas[name], names.add(name));
  return names;
}

const operations = Object.values(OPENAPI.paths).flatMap(Object.values);
const requestSchemaNames = findSchemaNames(operations.map(({ requestBody }) => requestBody));
const responseSchemaNames = findSchemaNames(operations.map(({ responses }) => responses));

for (const version of ["1.0.0", "1.1.0", "1.2.0"]) {
  describe(`release ${version}`, () => {
    const { exports, flags, routes, schemas } = fixture(`release-${version}.json`);

    test("the library has every recorded export", () => assertIncludesAll(Object.keys(library), exports, "library"));

    test("each command has every recorded flag", () => {
      for (const [command, names] of flags) {
        const { stdout } = spawnSync(process.execPath, [COMMAND, command, "--help"], { encoding: "utf8" });
        assertIncludesAll(stdout.match(/(?<=^ {2}(-., )?)--[a-z-]+/gm), names, command);
      }
    });

    test("each route has its recorded operationId and parameters", () => {
      for (const [method, path, operationId, parameters] of routes) {
        const operation = OPENAPI.paths[path][method];
        assert.equal(operation.operationId, operationId);
        assertIncludesAll(operation.parameters?.map(({ name }) => name) ?? [], parameters, path);
      }
    });

    test("each schema has its recorded keys and enum values", () => {
      for (const [name, enumValuesByKey] of schemas) {
        const { properties = {} } = OPENAPI.components.schemas[name];
        assertIncludesAll(Object.keys(properties), Object.keys(enumValuesByKey), name);
        for (const [key, enumValues] of Object.entries(enumValuesByKey))
          assertIncludesAll(properties[key]?.enum ?? [], enumValues, `${name}.${key}`);
      }
    });

    test("no request schema requires a new key, and no response schema makes a required key optional", () => {
      for (const [name, , recordedRequired] of schemas) {
        const { required = [] } = OPENAPI.components.schemas[name];
        assert.ok(requestSchemaNames.has(name) || responseSchemaNames.has(name), `no route references ${name}`);
        if (requestSchemaNames.has(name)) assertIncludesAll(recordedRequired, required, `${name} of ${version}`);
        if (responseSchemaNames.has(name)) assertIncludesAll(required, recordedRequired, name);
      }
    });
  });
}
