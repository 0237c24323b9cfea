import assert from "node:assert/strict";
import { test } from "node:test";
import { readPlacementFile, readRtcFile, readSystemFile, solvePlacement, solveRtc, solveSystem } from "rta-duality";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { WARNINGS } from "../../src/contract/warnings.ts";
import { Budget } from "../../src/core/budget.ts";
import { prepare } from "../../src/solve/submission.ts";
import { assertRefused } from "../support/errors.ts";
import { modelRequests } from "../support/model-sets.ts";
import { forAll } from "../support/property.ts";
import { solveTable } from "../support/tables.ts";

const getUnresolvedCodes = ({ warnings }) => warnings.filter(({ unresolved }) => unresolved).map(({ code }) => code);
const solveFile = (text, options) => {
  const [problem, format] = text.startsWith("BO_") ? ["system", "dbc"] : ["rtc", "table"];
  return prepare({ problem, body: { format, bytes: Buffer.from(text) }, options }, DEFAULT_LIMITS).answer(
    new Budget(1e4),
  );
};

const FRAME = 'BO_ 256 Demand: 4 Pedal\nBA_ "GenMsgCycleTime" BO_ 256 10;\n';
const BUS = { bitRate: 500_000, queuingJitter: "0" };
const MULTIPLEXED = [
  "BO_ 256 Demand: 4 Pedal\n",
  ...[0, 1].map((value) => ` SG_ S${value} m${value} : 8|8@1+ (1,0) [0|255] "" Wheel\n`),
  ...[0, 1].map((value) => `BA_ "GenSigCycleTime" SG_ 256 S${value} 10;\n`),
].join("");
const SECTIONS = "C,T,critical section\n1,90,1\n2,90,1\n2,90,2";
const acceptCode = (code) => ({ options: { accept: [code] }, detail: new RegExp(`"accept" to ${code}`) });

/** For each assumption: a file that leaves it unresolved, its options, and the change that the warning asks for. */
const CASES = {
  "locking-assumed": [
    "C,T,locks\n1,90,a:1 b:1\n2,90,a:2\n2,90,b:2",
    {},
    { options: { locking: "ceiling" }, detail: /"locking"/ },
  ],
  "handler-rank-assumed": [
    "type,prio,C,T\nISR,1,1,10\nTask,2,1,10",
    { priorities: "high-number-first" },
    { options: { interruptPriorities: "low-number-first" }, detail: /"interruptPriorities"/ },
  ],
  "negative-priority": [
    "C,T,prio\n1,10,-3\n1,10,-2",
    { priorities: "low-number-first" },
    { text: "C,T,prio,preemptive\n1,10,-3,yes\n1,10,-2,no", detail: /"preemptive"/ },
  ],
  "semaphore-assumed": [
    "C,T,semaphore,critical section\n1,90,a,1\n9,90,,\n2,90,a,2",
    { locking: "inheritance" },
    { text: "C,T,mutex,critical section\n1,90,a,1\n9,90,,\n2,90,a,2", detail: /rename the column/ },
  ],
  "notes-unread": [
    "C,T,notes\n1,90,\n9,90,non-preemptive",
    {},
    { text: "C,T,notes,preemptive\n1,90,,\n9,90,non-preemptive,no", detail: /"preemptive"/ },
  ],
  "yield-assumed": [
    "C,T,prio,burst,preemptive\n1,90,-3,,no\n4,90,-2,3,no",
    { priorities: "low-number-first" },
    acceptCode("yield-assumed"),
  ],
  "multiplexing-assumed": [
    `${MULTIPLEXED}BA_ "GenMsgCycleTime" BO_ 256 10;\n`,
    BUS,
    { text: `${MULTIPLEXED}BA_ "GenMsgCycleTime" BO_ 256 5;\n`, detail: /GenMsgCycleTime/ },
  ],
  "labels-unknown": [
    "type,C,T\nISR,1,10\ntasklet,1,10",
    {},
    { text: "type,C,T\nISR,1,10\nTask,1,10", detail: /write "Task"/ },
  ],
  "queue-assumed": [
    `${FRAME}BO_ 300 Other: 4 Pedal\nBA_ "GenMsgCycleTime" BO_ 300 10;\n`,
    BUS,
    acceptCode("queue-assumed"),
  ],
  "event-gap-assumed": [
    `${FRAME}BA_ "GenMsgSendType" BO_ 256 "CyclicAndSpontan";\nBA_ "GenMsgDelayTime" BO_ 256 5;\n`,
    BUS,
    acceptCode("event-gap-assumed"),
  ],
  "attribute-unknown": [`${FRAME}BA_ "GenMsgCycleTimeUs" BO_ 256 500;\n`, BUS, acceptCode("attribute-unknown")],
  "handler-unmarked": [
    "name,C,T\nloop,1,10\nadc_isr,1,10",
    {},
    { text: "name,C,T,interrupt\nloop,1,10,\nadc_isr,1,10,yes", detail: /column "interrupt"/ },
  ],
  "preemption-levels-assumed": [
    "C,T,J,locks\n2,50,0,m:1\n20,200,0,m:20\n2,100,90,",
    { scheduler: "edf", locking: "ceiling" },
    acceptCode("preemption-levels-assumed"),
  ],
  "sections-may-nest": [
    "C,T,locks\n1,90,a:1\n3,90,a:1 b:2",
    { locking: "inheritance" },
    acceptCode("sections-may-nest"),
  ],
  "equal-priorities": [
    "C,T,prio,policy\n4,10,1,SCHED_RR\n4,10,1,SCHED_RR",
    { priorities: "low-number-first", contextSwitch: "0.5" },
    acceptCode("equal-priorities"),
  ],
  "jitter-exceeds-period": ["C,T,J,D\n2,10,15,17", {}, acceptCode("jitter-exceeds-period")],
  "releases-spaced": ["C,T,J,min distance\n1,10,6,5", {}, acceptCode("releases-spaced")],
  "bit-rate-default": [
    `${FRAME}BA_DEF_DEF_ "Baudrate" 500000;\n`,
    { accept: ["jitter-unknown"] },
    { options: { bitRate: 500_000 }, detail: /"bitRate"/ },
  ],
  "send-type-unknown": [
    `${FRAME}BA_ "GenMsgSendType" BO_ 256 "OnDemand";\n`,
    { bitRate: 500_000, accept: ["jitter-unknown"] },
    {
      options: { accept: ["jitter-unknown", "send-type-unknown"] },
      detail: /"OnDemand".*"accept" to send-type-unknown/,
    },
  ],
  "processors-assumed": ["core,C,T\n0,1,10\nwhichever,1,10", { processor: "0" }, acceptCode("processors-assumed")],
  "times-approximate": ["C,T\n~1,10", {}, acceptCode("times-approximate")],
  "jitter-unknown": [FRAME, { bitRate: 500_000 }, { options: { queuingJitter: "200us" }, detail: /"queuingJitter"/ }],
  "column-assumed": ["C,P\n1,10", {}, { text: "C,period\n1,10", detail: /call it "period"/ }],
  "columns-unknown": [
    "C,T,DMA (ms)\n1,10,3",
    {},
    { options: { ignore: "DMA (ms)" }, detail: /"DMA \(ms\)".*"ignore"/ },
  ],
  "header-assumed": ["foo,bar\n1,10", { columns: "wcet,period" }, acceptCode("header-assumed")],
  "locks-assumed": [
    "C,T,lock,critical section\n1,90,spi bus,1\n1,90,i2c line,1",
    { locking: "ceiling" },
    { text: "C,T,lock,critical section\n1,90,spi_bus,1\n1,90,i2c;line,1", detail: /semicolons.*without spaces/ },
  ],
  "option-unit-assumed": [
    "C (us),T (ms)\n1,10",
    { contextSwitch: "1" },
    { options: { contextSwitch: "1us" }, detail: /its own unit/ },
  ],
  "priority-minus-one": [
    "C,T,prio\n1,10,-1\n1,10,2",
    { priorities: "low-number-first" },
    acceptCode("priority-minus-one"),
  ],
  "rows-short": ["C,T,J\n1,10,1\n1,10", {}, { text: "C,T,J\n1,10,1\n1,10,", detail: /blank cells/ }],
  "rows-skipped": [
    "name,C,T\na,1,10\nwatchdog,,",
    {},
    { text: "name,C,T\na,1,10\nwatchdog,1,10", detail: /give its times/ },
  ],
  "section-unnamed": [SECTIONS, {}, { options: { locking: "non-preemptive" }, detail: /"locking" to non-preemptive/ }],
  "thousands-assumed": ['C,T\n1,"1,500"', {}, { options: { decimal: "point" }, detail: /"decimal" to point/ }],
  "unit-inherited": ["C,T (ms)\n1,10", {}, { text: "C (ms),T (ms)\n1,10", detail: /Add the right unit/ }],
};

/** The assumptions that a request raises by itself. The others are facts of a file. */
const REQUEST_CODES = [
  ...[
    "locking-assumed",
    "sections-may-nest",
    "preemption-levels-assumed",
    "equal-priorities",
    "negative-priority",
    "yield-assumed",
  ],
  ...["handler-rank-assumed", "jitter-exceeds-period", "releases-spaced", "queue-assumed"],
];

// Unless it is accepted, handler-order-assumed is replaced by a bound, so it is never unresolved.
const CODES = Object.keys(WARNINGS).filter((code) => WARNINGS[code].isAssumption && code !== "handler-order-assumed");

for (const code of CODES) {
  const [text, options, advice] = CASES[code];

  test(`${code} makes the verdict unknown by default, until its advice is followed or it is accepted`, () => {
    const response = solveFile(text, options);
    assert.deepEqual([response.verdict, getUnresolvedCodes(response)], ["unknown", [code]]);
    const affected = response.tasks.filter(({ verdict }) => verdict !== "schedulable");
    assert.ok(affected.length > 0);
    for (const { verdict, exact, assumptions } of affected)
      assert.deepEqual([verdict, exact, assumptions], ["unknown", false, [code]]);
    const { detail, option } = response.warnings.find(({ unresolved }) => unresolved);
    assert.match(detail, advice.detail);
    assert.ok(option === "accept" || option in advice.options, option);

    const accepted = solveFile(text, { ...options, accept: [[code, ...(options.accept ?? [])].join()] });
    const lenient = solveFile(text, { ...options, strict: false });
    for (const resolved of [accepted, lenient, solveFile(advice.text ?? text, { ...options, ...advice.options })])
      assert.deepEqual([resolved.verdict, getUnresolvedCodes(resolved)], ["schedulable", []]);
    const getLatencies = ({ tasks }) => tasks.map(({ latency }) => latency);
    assert.deepEqual(getLatencies(response), getLatencies(accepted));
  });

  test(`${code} makes the file's reader throw, or gives its request the file's verdict`, () => {
    const [readFile, solve] = text.startsWith("BO_") ? [readSystemFile, solveSystem] : [readRtcFile, solveRtc];
    const { option } = solveFile(text, options).warnings.find(({ unresolved }) => unresolved);
    if (REQUEST_CODES.includes(code)) assert.equal(solve(readFile(text, options).request).verdict, "unknown");
    else assert.throws(() => readFile(text, options), { code: "invalid-request", option, message: new RegExp(code) });
    const lenient = { ...options, strict: false };
    assert.deepEqual(solve(readFile(text, lenient).request).tasks, solveFile(text, lenient).tasks);
  });
}

test("readPlacementFile throws for semaphores, and a placement with an unresolved warning is returned as unknown", () => {
  const [text, options] = CASES["semaphore-assumed"];
  assert.throws(() => readPlacementFile(text, options), /semaphore-assumed/);
  const { request } = readPlacementFile(CASES["locking-assumed"][0]);
  const getOutcome = ({ status, verdict, placement }) => [status, verdict, placement.length];
  assert.deepEqual(getOutcome(solvePlacement(request)), ["optimal", "unknown", 1]);
  assert.deepEqual(getOutcome(solvePlacement({ ...request, locking: "ceiling" })), ["optimal", "schedulable", 1]);
});

test("handlers without interruptPriorities are equals, and need no statement if that bound meets their deadlines", () => {
  const solveWith = (deadline, options) => {
    const table = `type,prio,C,T,D\nISR,9,2,50,${deadline}\nISR,1,6,40,40`;
    const { verdict, tasks, warnings } = solveFile(table, { priorities: "high-number-first", ...options });
    return [verdict, tasks[0].latency, warnings.map(({ option }) => option)];
  };
  assert.deepEqual(solveWith(8), ["schedulable", 8, ["interruptPriorities"]]);
  assert.deepEqual(solveWith(5), ["unknown", 8, ["interruptPriorities"]]);
  assert.deepEqual(solveWith(5, { interruptPriorities: "low-number-first" }), ["unschedulable", 8, []]);
  assert.deepEqual(solveWith(5, { accept: ["handler-order-assumed"] }), ["schedulable", 2, ["interruptPriorities"]]);
});

test("an assumption that is stated, or that cannot raise any time, is not unresolved", () => {
  for (const [text, options, code] of [
    ["C,T,locks\n1,90,a:1\n2,90,a:2", {}, "locking-assumed"],
    ["C,T,locks\n2,90,a:1\n3,90,a:3\n4,90,a:4", { locking: "inheritance" }, "hand-off-longer"],
    ["C,T,critical section\n1,90,1\n2,90,1", {}, "section-unnamed"],
    ["name,C,T\na,1,10\nTotal,1,", {}, "rows-skipped"],
    ["C,T,locks,preemptive\n1,90,a:1,no\n9,90,,no\n2,90,a:2,no", {}, "locking-assumed"],
    ["C,T,locks\n3,90,a:2 b:2", { locking: "inheritance" }, "sections-may-nest"],
    ["C,T,J,min distance\n1,10,5,5", {}, "releases-spaced"],
    [
      "C,T,prio,locks\n1,10,1,a:1\n1,10,1,a:1",
      { priorities: "low-number-first", locking: "inheritance" },
      "equal-priorities",
    ],
    ["name,C,T,description,stack size,notes,type\na,1,10,reads the ADC,512,see 4.2,periodic", {}, "columns-ignored"],
    ["C,T,comment\n1,10,fast", {}, "columns-ignored"],
    ["C,T,prio\n1,10,1\n1,10,1", { priorities: "low-number-first" }, "equal-priorities"],
    [
      "C,T,prio,ISR\n1,10,1,yes\n1,10,1,yes",
      { priorities: "low-number-first", contextSwitch: "1" },
      "equal-priorities",
    ],
    [
      "BO_ 256 Event: 4 Pedal\n",
      { bitRate: 500_000, assumedPeriod: "9", accept: ["jitter-unknown"] },
      "period-assumed",
    ],
  ]) {
    const { verdict, warnings } = solveFile(text, { ...options });
    assert.deepEqual([verdict, warnings.some((warning) => warning.code === code)], ["schedulable", true], code);
  }
});

test("equal-priorities is unresolved where a threshold or a ceiling excludes an equal, also on /system", () => {
  const table = "C,T,D,priority,threshold\n10,100,12,1,1\n1,2,20,1,1";
  const sliced = solveFile(table, { priorities: "low-number-first" });
  assert.deepEqual([sliced.verdict, getUnresolvedCodes(sliced)], ["unknown", ["equal-priorities"]]);

  const tasks = [1, 2].map((wcet) => ({ wcet, period: 10, priority: 1, locks: { spi: 1 }, resource: "cpu" }));
  const resources = [{ name: "cpu", priorities: "low-number-first", locking: "ceiling" }];
  const answer = solveSystem({ resources, tasks });
  assert.deepEqual([answer.verdict, getUnresolvedCodes(answer)], ["unknown", ["equal-priorities"]]);
});

test("locking-assumed marks each task that a stated protocol delays more, on /rtc and /system alike", async () => {
  const verdicts = new Set();
  await forAll(modelRequests(["fixed-priority", "edf", "fifo"], { locking: "inheritance" }), 400, (given) => {
    const { locking: _, strict: __, tasks, ...options } = given;
    const isMarked = ({ assumptions = [] }) => assumptions.includes("locking-assumed");
    const assumed = solveRtc({ ...options, tasks });
    const protocols = [
      "non-preemptive",
      ...(options.scheduler === "edf" ? [] : ["inheritance", "inheritance-hand-off"]),
    ];
    for (const locking of protocols)
      for (const [index, { latency }] of solveRtc({ ...options, tasks, locking }).tasks.entries())
        if (latency > assumed.tasks[index].latency) assert.ok(isMarked(assumed.tasks[index]), `${locking} ${index}`);
    const onCpu = tasks.map((task) => ({ ...task, resource: "cpu" }));
    const system = solveSystem({ resources: [{ name: "cpu", ...options }], tasks: onCpu });
    assert.deepEqual(system.tasks.map(isMarked), assumed.tasks.map(isMarked));
    verdicts.add(assumed.verdict);
  });
  assert.equal(verdicts.size, 3);
});

test("a row or a column that only looks harmless is unresolved", () => {
  const tasks = "name,C,T\na,3,10\nb,3,10\n";
  for (const [code, ...texts] of [
    [
      "rows-skipped",
      `${tasks}Sum filter,6,10`,
      `${tasks}Sum filter,5,`,
      `${tasks}sum,6,10`,
      "name,C,T\nTotal,5,\na,1,9",
    ],
    ["columns-unknown", "C,T,Suspension (note 1)\n6,10,7", "C,T,Info frame time\n6,10,~7", "C,T,wcet2\n6,10,20-30"],
    ["columns-unknown", "C,T,blocking,IRQ blocking\n5,10,4,3", "C,T,blocking,IRQ blocking\n5,10,4,30 cycles"],
  ])
    for (const text of texts) assert.deepEqual(getUnresolvedCodes(solveTable(text)), [code], text);
  for (const text of ["C,T,Notes\n6,10,7", "C,T,Design notes\n6,10,see 7", `${tasks}Total utilization:,6,`])
    assert.equal(solveTable(text).verdict, "schedulable", text);
});

test("a column without a header is ignored by the name that the warning gives it", () => {
  const table = ",name,wcet,period,\n0,a,6,10,7";
  assert.match(solveTable(table).warnings.at(-1).detail, /"column 1", "column 5"/);
  assert.equal(solveTable(table, { ignore: "column 1,column 5" }).verdict, "schedulable");
});

test("an unresolved warning keeps a proven miss, and applies to report verdict", () => {
  const verdictOf = (period, options) => solveTable(`C,T,DMA\n2,${period},1`, { ...options }).verdict;
  assert.deepEqual([verdictOf(1), verdictOf(9, { report: "verdict" })], ["unschedulable", "unknown"]);
});

test("a code that no warning has is refused", () =>
  assertRefused(
    () => solveRtc({ tasks: [{ wcet: 1, period: 2 }], accept: ["row-order", "column-unknown"] }),
    "invalid-request",
    "/accept/1",
    /did you mean "columns-unknown"/,
  ));

test("a table of a system gets the advice on its order too", () => {
  const { warnings } = solveTable("C,T,core\n5,20,a\n1,4,a\n1,4,b\n1,4,b", {}, "system");
  assert.deepEqual(
    warnings.map(({ detail }) => /^On "(.)".*set "priorities" to deadline-monotonic/.exec(detail)?.[1]),
    ["a"],
  );
});

test("a table that suggests semaphores in a name, a note or a column of lengths raises semaphore-assumed", () => {
  for (const [header, first, last] of [
    ["semaphore hold", "1", "3"],
    ["lock (no inheritance)", "s:1", "s:3"],
    ["Mutex (plain)", "s:1", "s:3"],
    ["locks", "spi_sem:1", "spi_sem:3"],
  ]) {
    const response = solveTable(`C,T,${header}\n1,100,${first}\n20,100,\n3,100,${last}`, { locking: "ceiling" });
    assert.deepEqual(getUnresolvedCodes(response), ["semaphore-assumed"], header);
  }
  assert.equal(
    solveTable("C,T,locks\n1,100,assembly:1\n20,100,\n3,100,assembly:3", { locking: "ceiling" }).verdict,
    "schedulable",
  );
});

test("a label that names non-preemption beside another label is rejected", () => {
  for (const label of ["Basic (NON)", '"periodic, NP"', "Task (NP)"])
    assert.throws(() => solveTable(`C,T,type\n1,100,Basic\n20,100,${label}`), {
      code: "invalid-table",
      line: 3,
      column: 3,
    });
  assert.deepEqual(getUnresolvedCodes(solveTable("C,T,type\n1,100,Basic\n20,100,periodic NP")), ["columns-unknown"]);
});

test("rows that look like handlers raise handler-unmarked if their numbers could count the other way", () => {
  const table = "name,C,T,prio\nADC_IRQHandler,1,100,10\nUART_IRQHandler,5,100,6\nmain,10,100,2";
  const getCodes = (interruptPriorities) =>
    getUnresolvedCodes(solveTable(table, { priorities: "high-number-first", interruptPriorities }));
  assert.deepEqual([undefined, "low-number-first", "high-number-first"].map(getCodes), [
    ["handler-unmarked"],
    ["handler-unmarked"],
    [],
  ]);
});

test("a placement has no system while a warning of its table is unresolved", () => {
  const [text, options] = CASES["semaphore-assumed"];
  const getOutcome = (accept) => {
    const { verdict, placement, system } = solveTable(text, { ...options, accept }, "placement");
    return [verdict, placement.length, system !== undefined];
  };
  assert.deepEqual(
    [getOutcome([]), getOutcome(["semaphore-assumed"])],
    [
      ["unknown", 1, false],
      ["schedulable", 1, true],
    ],
  );
});

test("ordinary comments, labels and memory columns need no option", () => {
  const tables = [
    ...["# Board: STM32F4, 168 MHz, 1 ms tick", "# updated 2024, rev 3, 12"].map(
      (comment) => `${comment}\nname,C,T\n${comment}\na,1,100`,
    ),
    ...["periodic hard", "Hard deadline", "HRT", "Polling", "BCC1"].map((label) => `C,T,Type\n1,100,${label}`),
    ...["Stack (bytes)", "Stack size (words)", "Stack depth", "usStackDepth", "RAM (kB)"].map(
      (header) => `C,T,${header}\n1,100,512`,
    ),
    "C,T,Schedule\n1,100,FULL",
  ];
  for (const table of tables) assert.equal(solveTable(table).verdict, "schedulable", table);
  for (const table of [
    "name,C,T\na,1,100\n#b,TBD,10",
    "C,T,Stack switch (us)\n1,100,5",
    "C,T,Memory (us)\n1,100,5",
    "C,T,Heap time\n1,100,5",
    // SCHED_DEADLINE, and OSEK tasks that may suspend themselves.
    ...["deadline", "Extended", "periodic, extended task", "ECC1"].map((label) => `C,T,Type\n1,100,"${label}"`),
  ])
    assert.equal(solveTable(table).verdict, "unknown", table);
});

for (const [code, createTable, options, [tightDeadline, looseDeadline]] of [
  ["negative-priority", (D) => `C,T,D,prio\n1,4,10,-3\n5,100,${D},-2`, { priorities: "low-number-first" }, [5, 6]],
  ["locking-assumed", (D) => `C,T,D,locks\n1,100,100,s:1\n2,100,${D},\n10,100,100,s:10`, {}, [2, 3]],
  [
    "handler-rank-assumed",
    (D) => `C,T,D,type,prio\n5,100,100,ISR,1\n2,100,${D},Task,3`,
    { priorities: "high-number-first" },
    [1, 2],
  ],
]) {
  test(`${code}: a miss is unschedulable only if no other variant avoids it, on /rtc and /system`, () => {
    for (const [problem, report] of [
      ["rtc", {}],
      ["rtc", { report: "verdict" }],
      ["system", {}],
    ]) {
      const solveWith = (deadline, accept = []) =>
        solveTable(createTable(deadline), { ...options, ...report, accept }, problem);
      const responses = [solveWith(tightDeadline), solveWith(looseDeadline), solveWith(looseDeadline, [code])];
      assert.deepEqual(
        responses.map(({ verdict }) => verdict),
        ["unschedulable", "unknown", "unschedulable"],
        problem,
      );
      if (!report.report) assert.deepEqual(responses[1].tasks[1].assumptions, [code]);
    }
  });
}
