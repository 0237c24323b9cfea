import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveMixingSet } from "rta-duality";
import { mixingSet } from "../../bench/families.ts";
import { assertRefused } from "../support/errors.ts";
import { SMALL_MIXING_SET } from "../support/instances.ts";
import { fixture, needsReferenceCases, referenceCases } from "../support/needs.ts";
import { forAll, int } from "../support/property.ts";
import { hyperperiod } from "../support/rtc-oracles.ts";

const ANY_CAPACITIES = ["auto", "scan", "reverse"];

/** Loads around w₀, and often exactly there. */
function instances(capacity) {
  const row = fc.record({ a: capacity, b: int(-60, 60), share: int(0, 5) });
  const rows = fc.array(row, { maxLength: 4 });
  return fc
    .tuple(rows, int(0, 3), fc.option(int(-60, 60), { freq: 2 }), int(0, 2))
    .map(([all, sWeight, common, extra]) => {
      const shares = all.reduce((sum, { share }) => sum + share, 0) || 1;
      const weight = ({ a, share }, i) => Math.floor((sWeight * a * share) / shares) + (i === 0 && extra === 0 ? 1 : 0);
      return {
        sWeight,
        capacities: all.map(({ a }) => a),
        rhs: all.map(({ b }) => common ?? b),
        weights: all.map(weight),
      };
    });
}

function bruteForce({ sWeight, capacities, rhs, weights }) {
  const cost = (s) => capacities.reduce((sum, a, i) => sum + weights[i] * Math.ceil((rhs[i] - s) / a), sWeight * s);
  const m = hyperperiod(capacities.map((period) => ({ period })));
  return cost(m) < cost(0) ? undefined : Math.min(...Array.from({ length: m }, (_, s) => cost(s))) + 0;
}

function assertFeasible({ sWeight = 1, capacities, rhs, weights }, response) {
  const [s, x] = [BigInt(response.s), response.x.map(BigInt)];
  assert.ok(s >= 0n && capacities.every((a, i) => s + BigInt(a) * x[i] >= BigInt(rhs[i])));
  const value = weights.reduce((sum, w, i) => sum + BigInt(w) * x[i], BigInt(sWeight) * s);
  assert.equal(BigInt(response.objective), value);
  assert.ok(BigInt(response.bounds.lower) <= value && value <= BigInt(response.bounds.upper));
}

for (const [family, capacity, methods] of [
  ["arbitrary", int(1, 15), [...ANY_CAPACITIES, "lattice"]],
  ["harmonic", fc.constantFrom(1, 3, 6, 24, 48), [...ANY_CAPACITIES, "harmonic", "lattice"]],
]) {
  test(`every method agrees with brute force and returns a feasible point: ${family} capacities`, () =>
    forAll(instances(capacity), 1200, (request) => {
      const optimum = bruteForce(request);
      for (const method of methods) {
        const response = solveMixingSet({ ...request, method });
        assert.deepEqual(
          [response.status, response.objective],
          [optimum === undefined ? "unbounded" : "optimal", optimum],
        );
        if (optimum === undefined) assert.match(response.reason, /exceeds sWeight/);
        else assertFeasible(request, response);
        if (optimum !== undefined) assert.ok(response.s <= response.bounds.s);
      }
    }));

  test(`a change of unit scales the optimum and adds no steps: ${family} capacities`, () =>
    forAll(
      fc.tuple(instances(capacity), fc.constantFrom(-3, 14, 90), fc.constantFrom(...methods)),
      300,
      ([request, power, method]) => {
        const scale = (values) => values.map((value) => `${value}e${power}`);
        const { capacities, rhs, weights } = request;
        const plain = solveMixingSet({ ...request, method });
        const scaled = solveMixingSet({
          ...request,
          method,
          capacities: scale(capacities),
          rhs: scale(rhs),
          weights: scale(weights),
        });
        assert.deepEqual([scaled.status, scaled.x, scaled.reduction], [plain.status, plain.x, plain.reduction]);
        if (plain.status === "optimal") assert.equal(Number(scaled.objective), Number(`${plain.objective}e${power}`));
      },
    ));
}

test("the methods agree where sums cross 2⁵³", () => {
  const size = fc.bigInt({ min: 2n ** 47n, max: 2n ** 54n });
  return forAll(fc.array(fc.tuple(size, size), { minLength: 1, maxLength: 5 }), 200, (rows) => {
    const weights = rows.map(([a]) => String((a * 97n) / BigInt(100 * rows.length)));
    const request = { capacities: rows.map(([a]) => String(a)), rhs: rows.map(([, b]) => String(b)), weights };
    const [scanned, reversed] = ["scan", "reverse"].map((method) => solveMixingSet({ ...request, method }));
    assertFeasible(request, scanned);
    assert.equal(scanned.objective, reversed.objective);
  });
});

function assertCases(cases) {
  for (const { name, request, expected } of cases) {
    for (const method of ANY_CAPACITIES) {
      const response = solveMixingSet({ ...request, method });
      for (const key in expected) assert.equal(response[key], expected[key], `${name}: ${key} by ${method}`);
    }
  }
}
test("the known cases", () => assertCases(fixture("mixing-set.json")));
test("the reference cases", needsReferenceCases, () => assertCases(referenceCases("mixing-set.json")));

test("appendix B: the optimum is s = n·2ⁿ − 1 for n up to 200", () => {
  for (let n = 2n; n <= 200n; n++) {
    const weights = Array.from({ length: Number(n) }, (_, i) => 2n ** BigInt(i + 1));
    const s = n * 2n ** n - 1n;
    const request = {
      capacities: weights.map((w) => String(n * w)),
      rhs: weights.map(() => String(s)),
      weights: weights.map(String),
    };
    for (const method of n % 50n === 0n ? ["harmonic", ...ANY_CAPACITIES] : ["auto"]) {
      const response = solveMixingSet({ ...request, method });
      assert.deepEqual([BigInt(response.s), BigInt(response.objective)], [s, s]);
    }
  }
});

test("the response for two harmonic rows", () => {
  const { reduction, ...response } = solveMixingSet(SMALL_MIXING_SET);
  assert.deepEqual(response, {
    status: "optimal",
    objective: 7,
    s: 7,
    x: [0, 0],
    bounds: { lower: 7, upper: 8, s: 7 },
    warnings: [],
  });
  assert.deepEqual(reduction, { method: "harmonic", to: "none", steps: 2 });
  const reversed = solveMixingSet({
    capacities: [4, 8],
    rhs: [9, 9],
    weights: [1, 4],
    method: "reverse",
    explain: true,
  });
  assert.deepEqual([reversed.reduction.to, reversed.reduction.oracle], ["rtc", "harmonic-jitter-free"]);
  assert.equal(reversed.explanation.probes.length, reversed.reduction.steps);
});

test("auto scans many harmonic rows at a low load, and takes the levels at a high one", () => {
  for (const [load, method] of [
    [0.5, "scan"],
    [0.999, "harmonic"],
  ]) {
    const request = mixingSet(1, 2000, load, true);
    const [auto, reversed] = [solveMixingSet(request), solveMixingSet({ ...request, method: "reverse" })];
    assert.deepEqual([auto.reduction.method, auto.objective], [method, reversed.objective]);
  }
});

test("a load that exceeds w₀ by 10⁻⁶⁰ is unbounded, and one that falls short by as much is not", () => {
  const status = (excess) =>
    solveMixingSet({ capacities: [3, "3e60"], rhs: [0, 0], weights: [1, String(2n * 10n ** 60n + excess)] }).status;
  assert.deepEqual([1n, 0n, -1n].map(status), ["unbounded", "optimal", "optimal"]);
});

test("the scan does not descend a long slope one small capacity at a time", () => {
  const response = solveMixingSet({ capacities: [3, 1e12], rhs: [1, 6e11 + 1], weights: [1, 6e11], method: "scan" });
  assert.deepEqual([response.objective, response.s], [400_000_000_001, 6e11 + 1]);
  assert.ok(response.reduction.steps < 20_000);
});

for (const method of ["scan", "reverse"]) {
  test(`${method} returns a point and a lower bound at the time limit`, () => {
    const weights = Array.from({ length: 40 }, (_, i) => 1_000_003 + i ** 5);
    const request = {
      capacities: weights.map((w) => 40 * w),
      rhs: weights.map((w, i) => (w * i * i) % (40 * w)),
      weights,
    };
    const response = solveMixingSet({ ...request, method, timeLimitMs: 20 });
    assert.equal(response.status, "time-limit");
    assertFeasible(request, response);
  });
}

for (const [change, code, pointer, cause] of [
  [{ rhs: [7] }, "invalid-request", "/rhs", /1 entry, but "capacities" has 2/],
  [{ capacities: [4, 0] }, "invalid-request", "/capacities/1", /greater than 0/],
  [{ weights: ["-0.5", 1] }, "invalid-request", "/weights/0", /negative/],
  [{ sWeight: -1 }, "invalid-request", "/sWeight", /negative/],
  [{ capacities: [4, 9], method: "harmonic" }, "method-not-applicable", "/method", /4 \(entry 0\) and 9 \(entry 1\)/],
]) {
  test(`refuses ${JSON.stringify(change)}`, () =>
    assertRefused(() => solveMixingSet({ ...SMALL_MIXING_SET, ...change }), code, pointer, cause));
}

test("solveMixingSet names the option method in a method-not-applicable error", () => {
  const request = { ...SMALL_MIXING_SET, capacities: [4, 9], method: "harmonic" };
  return assertRefused(() => solveMixingSet(request), "method-not-applicable", "/method", { option: "method" });
});
