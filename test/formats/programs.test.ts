import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import loadHighs from "highs";
import { RequestError, readFourBlockFiles, solveFourBlock } from "rta-duality";
import { Random } from "../../bench/families.ts";
import { needsReferenceCases, ROOT, referenceCases, referenceFile } from "../support/needs.ts";
import { asLp, asMps, bestOf, objectiveAt, optimumOf, pointsOf, randomModel } from "../support/program-files.ts";
import { scaled } from "../support/property.ts";

const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);
const example = (name) => readFileSync(`${ROOT}examples/${name}`, "utf8");
const [CORE, TIME, STOCH] = ["cor", "tim", "sto"].map((ending) => example(`depots/depots.${ending}`));
const [LP, DEC] = [example("machines.lp"), example("machines.dec")];

async function solve(texts, options = {}) {
  const { request, warnings, restate } = readFourBlockFiles(texts);
  return { ...restate(await solveFourBlock({ ...request, ...options })), warnings };
}

for (const [format, write] of Object.entries({
  "free MPS": (model, seed) => [asMps(model, seed)],
  "fixed MPS": (model, seed) => [asMps(model, seed, true)],
  LP: (model, seed) => [asLp(model, seed)],
  "MPS with a .dec": (model, seed) => [
    `NBLOCKS 2\nBLOCK 1\nr${seed % 3}\nBLOCK 2\nr${(seed + 1) % 3}\nMASTERCONSS\n`,
    asMps(model, seed),
  ],
})) {
  test(`${format} has the optimum of brute force, at a point in the file's names`, async () => {
    for (const seed of seeds(scaled(150))) {
      const model = randomModel(seed);
      const { objective, variables, bounds } = await solve(write(model, seed));
      assert.equal(objective, optimumOf(model), write(model, seed).join("\n"));
      if (objective === undefined) continue;
      const x = model.columns.map(
        (column) => variables.find(({ name }) => name.replace(" ", "") === column.name)?.value ?? 0,
      );
      assert.equal(objectiveAt(model, x), objective);
      assert.ok(bounds.lower <= objective && objective <= bounds.upper);
    }
  });
}

test("HiGHS reads the same optimum from the same files", async () => {
  const highs = await loadHighs();
  for (const seed of seeds(scaled(60))) {
    const model = randomModel(seed, { columns: 6 });
    for (const [format, text] of [
      ["mps", asMps(model, seed)],
      ["lp", asLp(model, seed)],
    ]) {
      const theirs = highs.createModel({ format, data: text });
      theirs.options.set({ output_flag: false, mip_rel_gap: 0 });
      const isOptimal = theirs.run().modelStatus === highs.constants.modelStatus.optimal;
      const objective = isOptimal ? Math.round(2 * theirs.info.get("objective_function_value")) / 2 + 0 : undefined;
      theirs.dispose();
      assert.equal((await solve([text])).objective, objective, text);
    }
  }
});

test("variables may have the names of keywords, and HiGHS reads the same wherever it can tell them", async () => {
  const highs = await loadHighs();
  const OF_LP = "bin binary gen general int st end free semi".split(" ");
  const OF_MPS = "bounds max min sos ranges rhs rows name endata".split(" ");
  let compared = 0;
  for (const seed of seeds(scaled(200))) {
    const plain = randomModel(seed);
    const keywords = seed % 2 ? OF_LP : OF_MPS;
    const columns = plain.columns.map((column, j) => ({ ...column, name: keywords[(seed + 2 * j) % keywords.length] }));
    const model = { ...plain, columns };
    const [mps, lp] = [asMps(model, seed), asLp(model, seed)];
    const onePerLine = lp.replace(/Generals\n (.*)/, (_, names) => `Generals\n ${names.replaceAll(" ", "\n ")}`);
    const flush = mps.replace(/^[ \t]+(?!MAX|MIN)/gm, "");
    for (const text of [mps, flush, lp, onePerLine])
      assert.equal((await solve([text])).objective, optimumOf(plain), text);
    if (keywords === OF_MPS) continue;
    const theirs = highs.createModel({ format: "mps", data: mps });
    theirs.options.set({ output_flag: false, mip_rel_gap: 0 });
    if (theirs.run().modelStatus === highs.constants.modelStatus.optimal) {
      compared++;
      assert.equal(
        Math.round(2 * theirs.info.get("objective_function_value")) / 2 + 0,
        (await solve([mps])).objective,
        mps,
      );
    }
    theirs.dispose();
  }
  assert.ok(compared > 0);
});

describe("files that other readers take in other ways", () => {
  const odd = (name) => readFileSync(`${ROOT}test/fixtures/programs-odd/${name}`, "utf8");
  for (const { files, expected } of JSON.parse(odd("expected.json"))) {
    test(files[0], async () => {
      const { refusedNaming, ...keys } = expected;
      if (refusedNaming) return assert.throws(() => readFourBlockFiles(files.map(odd)), new RegExp(refusedNaming));
      const response = await solve(files.map(odd));
      for (const key in keys) assert.equal(response[key], keys[key]);
    });
  }

  const lp = (...ends) => ["Maximize", "3 x + 2 bin", "st", "x + bin <= 9.5", "bin <= 2.5", ...ends, "End"].join("\n");
  test("a fixed column is a constant, whatever its value", async () => {
    const { objective, variables } = await solve([lp("Bounds", "bin = 0.25", "Generals", "x")]);
    assert.deepEqual([objective, variables.find(({ name }) => name === "bin").value], [27.5, 0.25]);
  });

  test("what is assumed is said", async () => {
    for (const [file, code] of [
      ["sense-in-comment.mps", "sense-assumed"],
      ["infinity-1e20.mps", "infinity-assumed"],
    ])
      assert.deepEqual(
        readFourBlockFiles([odd(file)]).warnings.map((warning) => warning.code),
        [code],
      );
  });

  for (const [text, cause] of [
    [lp("Generals", "x", "bin"), /"bin" could be a heading or a variable/],
    [lp("Generals", " x Binaries", " bin"), /"Binaries" is no variable/],
    [lp("Generals", " x", "Booleans", " bin"), /"Booleans" is no variable/],
    [lp("Generals", " x", "sec", " bin"), /semi-continuous/],
    [lp("Bounds", "x <= 4", "x <= 5"), /two upper bounds, 4 and 5/],
    [lp("Bounds", "x <= 4", "x free"), /is free, and has a bound/],
    [odd("sense-in-comment.mps").replace("ROWS", "OBJSENSE MIN\nROWS"), /both senses/],
    [odd("binary-then-fixed.mps").replace("open 1", "open 2"), /two lower bounds/],
    [odd("second-bound.mps").replace("RHS\n", "OBJNAME room\nRHS\n"), /OBJNAME/],
    ["name,wcet,period\na,1,2", /give it to the command rtc/],
  ])
    test(`${cause} is refused`, () => assert.throws(() => readFourBlockFiles([text]), cause));
});

describe("a stochastic program has the expected value of brute force", () => {
  /** x0 is the first stage. Each outcome sets a side, a cost, a coefficient or a bound. */
  const changesOf = (random, model) => [
    { card: "rhs r1", key: "side", value: random.int(-6, 0) },
    { card: "x1 obj", key: "cost", value: random.int(-4, 4) },
    { card: "x0 r1", key: "entry", value: random.int(-2, 2) },
    { card: "UP bnd x2", key: "upper", value: model.columns[2].lower + random.int(0, 3) },
  ];
  const spelled = ({ card, value }) => `  ${card} ${value}`;
  const FORMS = {
    SCENARIOS: (a, b) => [
      [
        "SCENARIOS DISCRETE",
        " SC one 'ROOT' 0.25 T2",
        ...a.slice(0, 3).map(spelled),
        " SC two one 0.5 T2",
        ...b.slice(2).map(spelled),
      ],
      [
        [0.25, a.slice(0, 3)],
        [0.5, [...a.slice(0, 3), ...b.slice(2)]],
      ],
    ],
    "INDEP and BLOCKS": (a, b) => [
      [
        "INDEP DISCRETE",
        `${spelled(a[3])} T2 0.25`,
        `${spelled(b[3])} T2 0.75`,
        "BLOCKS DISCRETE",
        " BL b T2 0.5",
        ...a.slice(0, 3).map(spelled),
        " BL b T2 0.5",
        spelled(b[1]),
      ],
      [
        [0.125, a],
        [0.125, [...a, b[1]]],
        [0.375, [...a, b[3]]],
        [0.375, [...a, b[1], b[3]]],
      ],
    ],
  };
  for (const [form, build] of Object.entries(FORMS)) {
    test(form, async () => {
      for (const seed of seeds(scaled(80))) {
        const [random, model] = [new Random(seed), randomModel(seed, { columns: 3 })];
        model.rows[0] = { name: "r0", terms: [1, 0, 0], lower: -Infinity, upper: 2 };
        Object.assign(model.rows[1], { lower: -1, upper: Infinity });
        const [lines, scenarios] = build(changesOf(random, model), changesOf(random, model));
        const recourse = (x0, changes) => {
          const {
            side = -1,
            cost = model.columns[1].cost,
            entry = model.rows[1].terms[0],
            upper = model.columns[2].upper,
          } = Object.fromEntries(changes.map(({ key, value }) => [key, value]));
          const columns = [
            { cost: 0, lower: x0, upper: x0 },
            { ...model.columns[1], cost },
            { ...model.columns[2], upper },
          ];
          const rows = model.rows.with(1, { ...model.rows[1], lower: side, terms: model.rows[1].terms.with(0, entry) });
          return optimumOf({ ...model, constant: 0, columns, rows });
        };
        const totals = pointsOf([model.columns[0]]).map(([x0]) =>
          scenarios.reduce(
            (sum, [share, changes]) => sum + share * recourse(x0, changes),
            model.constant + x0 * model.columns[0].cost,
          ),
        );
        const files = [
          ["STOCH", ...lines, "ENDATA"].join("\n"),
          asMps(model, seed),
          "TIME\nPERIODS\n x0 r0 T1\n x1 r1 T2\nENDATA",
        ];
        const { objective, warnings } = await solve(files);
        assert.equal(
          objective,
          bestOf(
            model,
            totals.filter((total) => !Number.isNaN(total)).map((total) => total + 0),
          ),
          files.join("\n"),
        );
        assert.equal(
          warnings.some(({ code }) => code === "probabilities-not-one"),
          form === "SCENARIOS",
        );
      }
    });
  }
});

test("scenarios can add and multiply, periods can be listed in full, and shared matrices are stored once", async () => {
  const stoch = (mode, [a, b, c]) =>
    STOCH.replace("DISCRETE", `DISCRETE ${mode}`)
      .replace(" 5\n", ` ${a}\n`)
      .replace(" 11\n", ` ${b}\n`)
      .replace(" 18\n", ` ${c}\n`)
      .replace(/.*bought.*\n/, "");
  const listed =
    "TIME\nPERIODS EXPLICIT\n A\n B\nCOLUMNS\n north A\n south A\n shipnorth B\n shipsouth B\n bought B\nROWS\n some A\n northcap B\n southcap B\n demand B\nENDATA";
  const { request } = readFourBlockFiles([CORE, TIME, stoch("REPLACE", [5, 11, 18])]);
  assert.deepEqual(readFourBlockFiles([CORE, listed, stoch("ADD", [-5, 1, 8])]).request, request);
  assert.deepEqual(readFourBlockFiles([CORE, TIME, stoch("MULTIPLY", [0.5, 1.1, 1.8])]).request, request);
  assert.deepEqual(Object.keys(request.bricks[1]), ["rhs", "objective"]);
});

test("numbers keep every digit, and open bounds and two-sided rows are read", async () => {
  const mps =
    "NAME\nROWS\n N c\n G low\n L idle\nCOLUMNS\n x c 1.5D0 low 1e-10\n x idle 1\n y c -1\nRHS\n low 900719.92547409931 idle 1e+30\nBOUNDS\n UI x 1e30\n MI x\n UI y -3\nENDATA";
  const { objective, warnings } = await solve([mps]);
  assert.deepEqual([objective, warnings.map(({ code }) => code)], ["13510798882111494", ["bounds-assumed"]]);
  const lp =
    "\\* a\n block *\\\nmax\n 3x[1] - - y + x[1]\nst\n -2 <= x[1] + 1 <= 4.5\n bin: 7 >= y - x[1]\nbounds\n y free\n -inf <= x[1] <= +Inf\ngen\n x[1] y\nsemi\nend";
  assert.deepEqual((await solve([lp])).variables, [
    { name: "x[1]", value: 3 },
    { name: "y", value: 10 },
  ]);
});

describe("continuous columns", () => {
  const lp = (rows, rest = "") => `min\n x + y + z\nst\n ${rows.join("\n ")}\n${rest}end`;
  test("are taken as integers where they form a network with whole sides", async () => {
    const { objective, warnings } = await solve([lp(["2 x + 2 y >= 6", "y + z >= 4", "x >= 1"])]);
    assert.deepEqual([objective, warnings[0].code], [5, "continuous-as-integer"]);
  });
  // Each of these has a fractional optimum.
  for (const [text, optimum] of [
    [lp(["2 x >= 1"]), 0.5],
    [lp(["x + y >= 1", "y + z >= 1", "x + z >= 1"]), 1.5],
    [lp(["x + 2 y >= 1"]), 0.5],
    [lp(["2 x + y >= 1"]), 0.5],
    [lp(["x >= 0"], "bounds\n x >= 0.5\n"), 0.5],
    [lp(["x - 0.5 n >= 0", "n >= 1"], "gen\n n\n"), 0.5],
  ])
    test(`stay continuous in ${JSON.stringify(text)}`, async () => {
      const { status, objective, exact, warnings } = await solve([text]);
      assert.deepEqual([status, objective, exact, warnings], ["unproven", optimum, false, []]);
    });
  test("restate keeps the claim of an unproven response, and adds the constant to its objective and bounds", async () => {
    const { status, claim, objective, bounds, variables } = await solve(["max\n x + 10\nst\n 2 x <= 1\nend"]);
    assert.deepEqual(
      [status, claim, objective, bounds.lower, variables],
      ["unproven", "optimal", 10.5, 10.5, [{ name: "x", value: 0.5 }]],
    );
    assert.ok(bounds.upper >= 10.5 && bounds.upper < 10.501, `${bounds.upper}`);
  });
});

describe("refusals name the line and the cause", () => {
  const smps = (change) => [CORE, TIME, STOCH].map(change);
  const swap = (from, to) => (text) => text.replace(from, to);
  const indep = seeds(3).flatMap((k) =>
    seeds(60).map((value) => ` rhs ${["demand", "northcap", "southcap"][k - 1]} ${value} SHIP 0.1`),
  );
  for (const [files, cause] of [
    [[CORE.replace("ENDATA", "SOS\n S1 SOS s1\nENDATA")], /line 30: .*\(SOS\)/],
    [[CORE.replace("ENDATA", "QUADOBJ\n north north 2\nENDATA")], /line 30: .*quadratic/],
    [[`${CORE}NAME\nQSECTION cost\n`], /line 31: .*after ENDATA/],
    [[CORE.replace(" PL bounds    bought", " SC bounds bought 4")], /line 29: "bought" is semi-continuous/],
    [[CORE.replace("ENDATA", "")], /without ENDATA/],
    [[CORE.replace("southcap  -7", "southcap  -7 some 2")], /line 15: .*second value in the row "some"/],
    [[CORE.replace("southcap  -7", "sothcap  -7")], /line 15: no row is named "sothcap"/],
    [[CORE.replace("-7", "-7,5")], /line 15: "-7,5" is not a number/],
    [[CORE.replace("BOUNDS", " other northcap 1\nBOUNDS")], /line 24: RHS has a second vector/],
    [[LP.replace("3 b3\n", "[ b3 ^ 2 ] / 2\n")], /line 3: .*quadratic/],
    [[LP.replace("job1: a1", "job1: a2 = 1 -> a1")], /line 7: .*indicator/],
    [[LP.replace("a1 + b1 = 1", "a1 = 1 - b1")], /line 7: .*right side is one number/],
    [[LP.replace("End", "Semi-continuous\n a1\nEnd")], /line 13: "a1" .*semi-continuous/],
    [[LP.replace("End", "SOS\n s1: S1:: a1:1 b1:2\nEnd")], /line 13: .*SOS/],
    [[LP.replace("End", "")], /without End/],
    [[LP, DEC.replace("job2", "job9")], /line 9: in the dec file, .*"job9"/],
    [[LP, DEC.replace("job2", "hours_a")], /line 9: .*two places/],
    [
      smps(swap("northcap  SHIP\n", "northcap  SHIP\n bought demand LATER\n")),
      /line 5: in the time file, "LATER" is a third stage/,
    ],
    [smps(swap("SCENARIOS     DISCRETE", "INDEP NORMAL")), /line 2: .*only DISCRETE/],
    [smps(swap("bought    cost      14", "north cost 14")), /line 9: .*"north" belongs to the first stage/],
    [smps(swap("bought    cost      14", "bougt demand 14")), /line 9: .*"bougt"/],
    [[CORE, TIME, ["STOCH", "INDEP DISCRETE", ...indep, "ENDATA"].join("\n")], /line 123: .*216000 scenarios/],
    [[CORE, STOCH], /what came is: MPS, stoch/],
    [["name,wcet\n"], /a task table/],
  ])
    test(String(cause), () => assert.throws(() => readFourBlockFiles(files), cause));
});

test("damaged files are read or refused, and never crash a reader", () => {
  const random = new Random(1);
  const PIECES = [
    "",
    " ",
    "\n",
    "-",
    "1e400",
    "1e-400",
    "inf",
    ":",
    "'MARKER'",
    "RHS",
    "End",
    "SC",
    "BL",
    "constructor",
    "<=",
    "\\*",
    "$",
    "\0",
  ];
  let refused = 0;
  for (const round of seeds(scaled(4000))) {
    const files = [[CORE, TIME, STOCH], [LP, DEC], [asMps(randomModel(round), round, round % 2 === 0)]][round % 3];
    const target = random.int(0, files.length - 1);
    const words = files[target].split(/(\s+)/);
    for (const _ of seeds(random.int(1, 3)))
      words[random.int(0, words.length - 1)] = random.int(0, 1)
        ? PIECES[random.int(0, PIECES.length - 1)]
        : words[random.int(0, words.length - 1)];
    try {
      readFourBlockFiles(files.with(target, words.join("")));
    } catch (error) {
      assert.ok(error instanceof RequestError, `${error.stack}\n${words.join("")}`);
      refused++;
    }
  }
  assert.ok(refused > scaled(1000) && refused < scaled(3900), `${refused}`);
});

test("other people's files have their published optima", needsReferenceCases, async () => {
  for (const { files, expected } of referenceCases("programs/expected.json")) {
    const solved = solve(
      files.map((file) => String(referenceFile(`programs/${file}`))),
      { timeLimitMs: 600_000 },
    );
    if (expected.refusedNaming) await assert.rejects(solved, new RegExp(expected.refusedNaming));
    else assert.deepEqual([(await solved).objective, (await solved).exact], [expected.objective, true], files[0]);
  }
});
