// Replays the invocations that were recorded from each release. Only the differences in breaks.ts are allowed.

import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import * as library from "rta-duality";
import { fixture } from "../support/needs.ts";
import { COMMAND, spawnServer, temporaryFolder } from "../support/service.ts";
import { CHANGED_RESULTS, getExpectedResult, isAddedCode } from "./breaks.ts";
import { findDifferences } from "./compare.ts";
import { parseCsvResponse, replayCall, replayCommand, replayPost, replayRead, writeInputFiles } from "./replay.ts";
import { upgradeCall, upgradeCommand, upgradePost, upgradeRead } from "./upgrade.ts";

const VERSIONS = ["1.0.0", "1.1.0", "1.2.0"];
const RESULT_KEYS = ["status", "exitCode", "reading", "response", "error"];
const ROUTES = {
  solveRtc: "/rtc",
  solveSystem: "/system",
  solvePlacement: "/placement",
  solveMixingSet: "/mixing-set",
  solveFourBlock: "/4block",
};

const api = await spawnServer({ after });
const inputDirectory = temporaryFolder({ after });
writeInputFiles(fixture("release-1.2.0.json").files, inputDirectory);

/** For each list of a fixture: how to label an entry, whether it sets `strict` itself, and how to replay it. */
const INTERFACES = {
  calls: {
    getLabel: (_call, index) => `calls[${index}]`,
    setsStrict: ({ request }) => request.strict === true,
    replay: (call, defaults) => replayCall(library, upgradeCall(call, defaults)),
  },
  reads: {
    getLabel: ({ read, files, options }) => `${read} ${files} ${JSON.stringify({ ...options, details: undefined })}`,
    setsStrict: ({ options }) => options?.strict === true,
    replay: (read, defaults) => replayRead(library, upgradeRead(read, defaults), inputDirectory),
  },
  posts: {
    getLabel: ({ path, files }, index) => `${path.replace(/.details=true/, "")} ${files ?? `posts[${index}]`}`,
    setsStrict: ({ path }) => path.includes("strict=true"),
    replay: (post, defaults) => replayPost(api, upgradePost(post, defaults), inputDirectory),
  },
  commands: {
    getLabel: ({ args }) => args.filter((arg) => arg !== "--details" && arg !== "--json").join(" "),
    setsStrict: ({ args }) => args.includes("--strict"),
    replay: (command, defaults) => replayCommand(COMMAND, upgradeCommand(command, defaults), inputDirectory),
  },
};

function parseResult(result) {
  return typeof result.response === "string" ? { ...result, response: parseCsvResponse(result.response) } : result;
}

function loadRecordings(version, interfaceName) {
  const { getLabel, setsStrict, replay } = INTERFACES[interfaceName];
  return (fixture(`release-${version}.json`)[interfaceName] ?? []).map((entry, index) => ({
    version,
    entry,
    label: `${version} ${getLabel(entry, index)}`,
    isStrict: setsStrict(entry),
    result: parseResult(Object.fromEntries(Object.entries(entry).filter(([key]) => RESULT_KEYS.includes(key)))),
    replay: async (defaults) => parseResult(await replay(entry, defaults)),
  }));
}

function compareWithRecording(recording, actual, isStrict = recording.isStrict) {
  const expected = getExpectedResult(recording, actual, isStrict);
  const differences = findDifferences(expected, actual, (code) => isAddedCode(code, recording.version));
  return differences.map((difference) => ({ recording: recording.label, ...difference }));
}

for (const version of VERSIONS) {
  describe(`release ${version}`, () => {
    for (const interfaceName of Object.keys(INTERFACES)) {
      const recordings = loadRecordings(version, interfaceName);
      if (recordings.length === 0) continue;
      test(`the recorded ${interfaceName}, with strict: false unless they set strict, give the recorded results`, async () => {
        const differences = [];
        for (const recording of recordings)
          differences.push(...compareWithRecording(recording, await recording.replay({ strict: false })));
        assert.deepEqual(differences, []);
      });
    }

    test("the recorded calls, submitted as jobs, give the recorded responses", async () => {
      const calls = loadRecordings(version, "calls").filter(({ result }) => result.response);
      for (const [solve, route] of Object.entries(ROUTES)) {
        const recordings = calls.filter(({ entry }) => entry.solve === solve);
        if (recordings.length === 0) continue;
        const requests = recordings.map(({ entry }) => upgradeCall(entry, { strict: false }).request);
        const { location } = (await api.post(`${route}/jobs`).send({ requests }).expect(202)).headers;
        assert.equal((await api.get(`${location}?waitMs=30000`).expect(200)).body.state, "completed");
        const { results } = (await api.get(`${location}/results`).expect(200)).body;
        assert.deepEqual(
          recordings.flatMap((recording, index) =>
            compareWithRecording(recording, { response: results[index].result }),
          ),
          [],
        );
      }
    });
  });
}

describe("release 1.2.0 with default options", () => {
  // These were hopeful and are not unresolved: a jitter that cannot bring two releases within minDistance, a type
  // column that now marks a handler, and handlers that are now analysed as equals.
  const isExempt = ({ label, result }) =>
    label === "1.2.0 calls[187]" ||
    label.endsWith("handler-type-non-preemptive.csv") ||
    result.response.warnings.some(({ code }) => code === "handler-order-assumed");
  const recordings = ["calls", "posts"]
    .flatMap((interfaceName) => loadRecordings("1.2.0", interfaceName))
    .filter((recording) => !recording.isStrict && recording.result.response?.warnings && !isExempt(recording));
  const getCodes = ({ response }, flag) => response.warnings.filter((warning) => warning[flag]).map(({ code }) => code);

  test("a warning that was hopeful is unresolved, and the verdict is not schedulable", async () => {
    const withAssumptions = recordings.filter(({ result }) => getCodes(result, "hopeful").length > 0);
    assert.ok(withAssumptions.length > 0);
    for (const { label, result, replay } of withAssumptions) {
      const actual = await replay({});
      for (const code of getCodes(result, "hopeful")) assert.ok(getCodes(actual, "unresolved").includes(code), label);
      assert.notEqual(actual.response.verdict, "schedulable", label);
    }
  });

  test("any other input gives the recorded result, unless an assumption that 2.0.0 adds is unresolved", async () => {
    const differences = [];
    for (const recording of recordings.filter(({ result }) => getCodes(result, "hopeful").length === 0)) {
      const actual = await recording.replay({});
      // A comment with the shape of a task row is now an assumption.
      const hasAddedAssumption =
        recording.label.endsWith("commented-row.csv") ||
        getCodes(actual, "unresolved").some((code) => isAddedCode(code, "1.2.0"));
      if (hasAddedAssumption) assert.notEqual(actual.response.verdict, "schedulable", recording.label);
      else differences.push(...compareWithRecording(recording, actual, true));
    }
    assert.deepEqual(differences, []);
  });
});

test("each entry of CHANGED_RESULTS names exactly one recording", () => {
  const labels = VERSIONS.flatMap((version) =>
    Object.keys(INTERFACES).flatMap((interfaceName) =>
      loadRecordings(version, interfaceName).map(({ label }) => label),
    ),
  );
  for (const label of Object.keys(CHANGED_RESULTS))
    assert.equal(labels.filter((other) => other === label).length, 1, label);
});

test("findDifferences reports a changed value, a missing key, a missing warning and an unexpected warning", () => {
  const expected = { tasks: [{ latency: 3, exact: true }], warnings: [{ code: "row-order", detail: "old" }] };
  const findPointers = (changes) =>
    findDifferences(expected, { ...expected, ...changes }, (code) => code === "added").map(({ pointer }) => pointer);
  assert.deepEqual(
    findPointers({ unit: "ms", warnings: [{ code: "added" }, { code: "row-order", detail: "new" }] }),
    [],
  );
  assert.deepEqual(findPointers({ tasks: [{ latency: 2 }] }), ["/tasks/0/latency", "/tasks/0/exact"]);
  assert.deepEqual(findPointers({ tasks: [...expected.tasks, {}] }), ["/tasks"]);
  assert.deepEqual(findPointers({ warnings: [] }), ["/warnings"]);
  assert.deepEqual(findPointers({ warnings: [...expected.warnings, { code: "upper-bound" }] }), ["/warnings"]);
});
