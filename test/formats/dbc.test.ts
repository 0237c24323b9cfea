import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { inspect } from "node:util";
import fc from "fast-check";
import { readDbc } from "../../src/formats/dbc/frames.ts";
import { needsReferenceCases, ROOT, referenceCases, referenceFile } from "../support/needs.ts";
import { forAll, int } from "../support/property.ts";
import { assertUnresolved, getUnresolvedCodes, solveDbc } from "../support/tables.ts";

const SCOOTER = readFileSync(`${ROOT}examples/scooter.dbc`, "utf8");
const framesOf = (text) => JSON.parse(JSON.stringify(readDbc(text, { bitRate: 500_000 }, 1000).request.tasks));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

const STATED_OPTIONS = { bitRate: 500_000, queuingJitter: "0" };
const getValues = ({ tasks }, key) => tasks.map((task) => task[key]);
/** Frames f1, f2, ... with one sender each and a cycle time of 10 ms. At 500 kbit/s, each takes 0.27 ms. */
const createBus = (senders, attributes = "") =>
  `${senders.map((sender, index) => `BO_ ${index + 1} f${index + 1}: 8 ${sender}\n`).join("")}BA_DEF_DEF_ "GenMsgCycleTime" 10;\n${attributes}`;

test("the reference files", needsReferenceCases, () => {
  for (const [file, { frames, runs }] of Object.entries(referenceCases("dbc/expected.json").files)) {
    for (const { options, load, verdict, late, responseTime } of runs) {
      const { tasks, resources, ...response } = solveDbc(referenceFile(`dbc/${file}`), { ...options, strict: false });
      assert.deepEqual(
        Object.fromEntries(tasks.map((task) => [task.name, task.responseTime ?? task.status])),
        responseTime,
        file,
      );
      assert.deepEqual([tasks.length, resources[0].utilization, response.verdict], [frames, load, verdict]);
      assert.deepEqual(
        tasks.flatMap((task) => (task.verdict === "unschedulable" ? task.name : [])).sort(),
        late.toSorted(),
      );
    }
  }
});

test("any frames come back as written, whatever stands between them", () => {
  const frame = fc.record({
    id: int(0, 2047),
    extended: fc.boolean(),
    bytes: int(0, 8),
    fd: fc.boolean(),
    cycle: fc.option(int(1, 5000), { nil: undefined }),
  });
  const noise = fc.constantFrom(
    "",
    "// BO_ 1 A: 8 X",
    'CM_ "a;\nBO_ 9 Fake: 8 X\n\\"b\\"";',
    'CM_ "C:\\dir\\";',
    'VAL_ 1 s 0 "BA_" ;',
    "NEW_THING_ 1 2",
    'BA_ "Other" BO_ 1 x;',
  );
  return forAll(
    fc.tuple(
      fc.array(frame, { minLength: 1 }),
      fc.array(noise, { minLength: 3 }),
      fc.constantFrom("\n", "\r\n", "\n\t"),
      fc.constantFrom(";", " ;", ""),
    ),
    300,
    ([list, others, end, stop]) => {
      const frames = list.filter(({ id }, i) => list.findIndex((other) => other.id === id) === i);
      const rawOf = ({ id, extended }) => id + (extended ? 2 ** 31 : 0);
      const lines = [
        ...frames.map((each, i) => `BO_ ${rawOf(each)} F${i}${i % 2 ? " " : ""}: ${each.bytes} Node`),
        `BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN_FD",${end}"StandardCAN"${stop}`,
        `BA_DEF_DEF_ "VFrameFormat" "StandardCAN"${stop}`,
        ...frames.flatMap((each) => (each.fd ? `BA_ "VFrameFormat" BO_ ${rawOf(each)} 0${stop}` : [])),
        ...frames.map((each) => `BA_ "GenMsgCycleTime" BO_ ${rawOf(each)} ${each.cycle ?? 0}${stop}`),
      ];
      const read = framesOf(lines.flatMap((line, i) => [others[i % others.length], line]).join(end));
      assert.deepEqual(
        read.map(({ id, extended, bytes, fd, period }) => ({
          id,
          extended,
          bytes,
          fd,
          cycle: period && Number(period),
        })),
        frames.map((each) => ({ ...each })),
      );
    },
  );
});

test("a damaged file gives an answer, or a refusal with its place", () =>
  forAll(
    fc.array(
      fc.tuple(
        int(0, SCOOTER.length),
        int(0, 12),
        fc.constantFrom("", '"', ";", ":", "\n", " ", "9", "-", "e999", "BO_ ", "\\", "\0"),
      ),
      { minLength: 1, maxLength: 4 },
    ),
    1500,
    (edits) => {
      const text = edits.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), SCOOTER);
      try {
        assert.ok(solveDbc(text, { bitRate: 125_000 }).tasks.length > 0);
      } catch (error) {
        assert.ok(error.name === "RequestError" && error.errors[0].line > 0, error);
      }
    },
  ));

describe("a frame's period", () => {
  const LABELS =
    'BA_DEF_ BO_ "GenMsgSendType" ENUM "Cyclic","CE","IfActive";\nBA_DEF_ SG_ "GenSigSendType" ENUM "Cyclic","OnChange";\n';
  const fileOf = (values, more = "") =>
    `BO_ 1 A: 8 N\n SG_ s : 0|1@1+ (1,0) [0|1] "" N\n${LABELS}${more}${Object.entries(values)
      .map(([key, value]) => `BA_ "GenMsg${key}" BO_ 1 ${value};\n`)
      .join("")}`;
  for (const [values, period, more] of [
    [{ CycleTime: 100, DelayTime: 5 }, "100"],
    [{ CycleTime: 100, CycleTimeFast: 20, SendType: 2 }, "20"],
    [{ CycleTime: 100, DelayTime: 5, SendType: 1 }, "5"],
    [{ CycleTime: 100, DelayTime: 200, SendType: 1 }, "100"],
    [{ CycleTime: 100, SendType: 1 }, undefined],
    [{ CycleTime: 100 }, undefined, 'BA_ "GenSigSendType" SG_ 1 s 1;\n'],
    [{ CycleTime: 100, DelayTime: 7 }, "7", 'BA_DEF_DEF_ "GenSigSendType" "OnWrite";\n'],
    [{ DelayTime: 5 }, "5"],
    [{ CycleTime: 0 }, undefined, 'BA_DEF_DEF_ "GenMsgCycleTime" 50;\n'],
  ]) {
    test(`${JSON.stringify(values)} ${more ?? ""}is ${period}`.replace("\n", " "), () =>
      assert.equal(framesOf(fileOf(values, more))[0].period, period),
    );
  }

  for (const [values, signalAttribute, expected] of [
    [{ CycleTime: 100 }, 'BA_ "GenSigCycleTime" SG_ 1 s 10;', ["10", "10"]],
    [{ CycleTime: 10 }, 'BA_ "GenSigCycleTime" SG_ 1 s 100;', ["10", "10"]],
    [{ CycleTime: 100 }, 'BA_ "GenSigCycleTime" SG_ 1 s 0;', ["100", "100"]],
    [{ CycleTime: 100 }, 'BA_DEF_DEF_ "GenSigCycleTime" 10;', ["100", "100"]],
    [{}, 'BA_DEF_DEF_ "GenSigCycleTime" 10;', ["10", "10"]],
  ])
    test(`${JSON.stringify(values)} with ${signalAttribute} gives the period and deadline ${expected}`, () => {
      const [{ period, deadline }] = framesOf(fileOf(values, `${signalAttribute}\n`));
      assert.deepEqual([period, deadline], expected);
    });

  test("is read from a send type label with surrounding spaces", () =>
    assert.deepEqual(codes(solveDbc(fileOf({ CycleTime: 100, SendType: '" Cyclic "' }), STATED_OPTIONS)), []));

  test("caps an assumed one", () => {
    const loadOf = (values) =>
      solveDbc(fileOf({ SendType: 1, ...values }), { bitRate: 1e6, assumedPeriod: "50" }).resources[0].utilization;
    assert.deepEqual(
      [{}, { CycleTime: 10 }, { CycleTime: 10, CycleTimeFast: 2.5 }].map(loadOf),
      [0.0027, 0.0135, 0.054],
    );
  });
});

test("a default bit rate, an unmarked extended identifier and a missing period each give a warning", () => {
  const response = solveDbc(
    'BO_ 4000 Kühler: 8 N\nBO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 N\nBA_DEF_DEF_ "Baudrate" 250000;',
  );
  assert.deepEqual(
    [codes(response), response.tasks.map(({ name, wcet }) => [name, wcet])],
    [["bit-rate-default", "extended-assumed", "jitter-unknown", "period-missing"], [["Kühler", 0.64]]],
  );
});

describe("a frame's node", () => {
  const getNodes = (text) => framesOf(text).map(({ node }) => node);

  test("is its sender, and is absent for Vector__XXX", () =>
    assert.deepEqual(getNodes(createBus(["A", "B", "Vector__XXX", "A"])), ["A", "B", undefined, "A"]));

  test("is the same for senders that share a frame", () => {
    const [first, second, third, fourth] = getNodes(createBus(["A", "B", "Vector__XXX", "C"], "BO_TX_BU_ 3 : A,B;"));
    assert.deepEqual([second, third, fourth], [first, first, "C"]);
    assert.ok(["A", "B"].includes(first));
  });

  test("with one frame each needs no assumption about queues", () => {
    const response = solveDbc(createBus(["A", "B", "C"]), STATED_OPTIONS);
    assert.deepEqual([response.verdict, codes(response)], ["schedulable", []]);
  });

  test("with two frames leaves queue-assumed unresolved for the one that can be overtaken", () => {
    const text = createBus(["A", "B", "B"]);
    const response = solveDbc(text, STATED_OPTIONS);
    assertUnresolved(response, { code: "queue-assumed", tasks: ["f2"], option: "accept" });
    assert.deepEqual(getValues(response, "verdict"), ["schedulable", "unknown", "schedulable"]);
    assert.equal(solveDbc(text, { ...STATED_OPTIONS, accept: ["queue-assumed"] }).verdict, "schedulable");
  });
});

describe("queuingJitter", () => {
  const solveWithJitter = (queuingJitter) => solveDbc(createBus(["A", "B"]), { bitRate: 500_000, queuingJitter });

  test("when absent leaves jitter-unknown unresolved for every frame", () => {
    const response = solveWithJitter(undefined);
    assertUnresolved(response, { code: "jitter-unknown", option: "queuingJitter", assumedValue: "0" });
    assert.deepEqual(getValues(response, "assumptions"), [["jitter-unknown"], ["jitter-unknown"]]);
  });

  for (const [jitter, latency] of [
    ["0", 0.54],
    ["1.5", 2.04],
    ["200us", 0.74],
  ])
    test(`of ${jitter} gives both frames a latency of ${latency} ms and no warning`, () => {
      const response = solveWithJitter(jitter);
      assert.deepEqual(
        [response.verdict, getValues(response, "latency"), codes(response)],
        ["schedulable", [latency, latency], []],
      );
    });

  test("of 9.5 makes a frame miss its deadline of 10 ms", () =>
    assert.equal(solveWithJitter("9.5").verdict, "unschedulable"));

  test("that is no valid time is rejected once, and not for each frame", () => {
    for (const jitter of ["-1", "soon", "1e999"])
      assert.throws(
        () => solveWithJitter(jitter),
        ({ errors }) => errors.length === 1 && errors[0].option === "queuingJitter",
        jitter,
      );
  });
});

describe("a frame that may be sent more often than its cycle time", () => {
  const solveWithAttributes = (attributes) => solveDbc(createBus(["A", "B", "C"], attributes), STATED_OPTIONS);

  for (const [attributes, code] of [
    ['BA_ "GenMsgSendType" BO_ 2 "IfActive";', "send-type-unknown"],
    ['BA_ "GenMsgSendType" BO_ 2 "CE";\nBA_ "GenMsgDelayTime" BO_ 2 5;', "event-gap-assumed"],
  ])
    test(`leaves ${code} unresolved for itself and the frames below it`, () => {
      const response = solveWithAttributes(attributes);
      assertUnresolved(response, { code, tasks: ["f2"], line: 2, option: "accept" });
      assert.deepEqual(getValues(response, "verdict"), ["schedulable", "unknown", "unknown"]);
    });

  test("by an unread attribute with CycleTime in its name leaves attribute-unknown unresolved, unless it is 0", () => {
    assertUnresolved(solveWithAttributes('BA_ "CycleTime_us" BO_ 2 500;'), { code: "attribute-unknown", line: 5 });
    assert.deepEqual(getUnresolvedCodes(solveWithAttributes('BA_ "CycleTime_us" BO_ 2 0;')), []);
  });
});

describe("refuses", () => {
  for (const [text, expected] of [
    ["BO_ 1 A: 8 N", { option: "bitRate" }],
    ['VERSION ""\n', { line: 1, message: /the file has no frame/ }],
    [SCOOTER.replace("BO_ 32 M", "BO_ 0x20 M"), { line: 14, message: /decimal number/ }],
    [SCOOTER.replace("BO_ 32 M", "BO_32 M"), { message: /^line 1\d: a frame stands/ }],
    [SCOOTER.replace("MotorState: 8", "MotorState 8"), { line: 14, message: /a frame must read/ }],
    [SCOOTER.replace("MotorState: 8", "MotorState: 20"), { line: 14, message: /several frames/ }],
    [SCOOTER.replace("BO_ 32 M", "BO_ 16 M"), { line: 14, message: /id: the frame "Throttle"/ }],
    [SCOOTER.replace('"%"', '"%'), { line: 12, message: /a string opens here and runs into line 15/ }],
    [`${SCOOTER}CM_ "open`, { message: /never closed/ }],
    [SCOOTER.replace("BO_ 16 5;", "BO_ 16 fast;"), { line: 30, message: /GenMsgCycleTime must be a number/ }],
    [SCOOTER.replace("BO_ 16 5;", "BO_ 16;"), { line: 30, message: /this must read/ }],
  ]) {
    test(`a file with ${inspect(expected, { breakLength: Number.POSITIVE_INFINITY })}`, () =>
      assert.throws(() => solveDbc(text), { name: "RequestError", ...expected }));
  }
});
