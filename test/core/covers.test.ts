import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Budget } from "../../src/core/budget.ts";
import { coverCuts } from "../../src/core/integer/covers.ts";
import { forAll, int, scaled } from "../support/property.ts";

const activity = ({ columns, coefficients }, x) => columns.reduce((sum, j, k) => sum + coefficients[k] * x[j], 0);

test("a cover cut removes the fractional point, and no binary point of its row", async () => {
  const item = fc.tuple(int(-20, 20).filter(Boolean), fc.oneof(fc.constantFrom(0, 10), int(0, 10)));
  let found = 0;
  await forAll(
    fc.tuple(fc.array(item, { minLength: 2, maxLength: 8 }), int(0, 3), int(0, 30)),
    1000,
    ([items, below, above]) => {
      const terms = { columns: [...items.keys()], coefficients: items.map(([coefficient]) => coefficient) };
      const point = Float64Array.from(items, ([, tenths]) => tenths / 10);
      const reached = activity(terms, point);
      const [near, far] = items.length % 2 ? [below, above] : [above, below];
      const row = { terms, lower: Math.floor(reached) - near, upper: Math.ceil(reached) + far };
      const box = { lower: items.map(() => 0), upper: items.map(() => 1) };
      const points = Array.from({ length: 2 ** items.length }, (_, bits) =>
        items.map((_, j) => (bits >> j) & 1),
      ).filter((x) => row.lower <= activity(terms, x) && activity(terms, x) <= row.upper);
      for (const cut of coverCuts([row], box, point, new Budget(10_000))) {
        assert.ok(activity(cut.terms, point) > cut.upper);
        assert.deepEqual(
          points.filter((x) => activity(cut.terms, x) > cut.upper),
          [],
        );
        found++;
      }
    },
  );
  assert.ok(found > scaled(100));
});
