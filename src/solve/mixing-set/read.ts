import { refusal } from "../../contract/errors.ts";
import type { Limits } from "../../contract/limits.ts";
import { MixingSetRequest } from "../../contract/mixing-set.ts";
import { validator } from "../../contract/validate.ts";
import { countOf } from "../../contract/wording.ts";
import { approximateRatio, commonDivisor, floorDiv, type Int, mul } from "../../core/arithmetic/int.ts";
import type { MixingSet } from "../../core/mixing-set/instance.ts";
import type { MixingSetMethod } from "../../core/reductions/mixing-set-methods.ts";
import { allScaled, fromScaled, powerOfTen, toScaled } from "../../formats/decimal.ts";
import { checkCount, NumberCheck } from "../numbers.ts";
import { type Input, readable, readSharedOptions, type Unscale } from "../solver.ts";

/** A checked request in integers, with common factors divided out so that the unit cannot change the search. */
export interface MixingSetInput extends Input {
  /** All rows, also those of weight 0, which only need an x. */
  instance: MixingSet;
  method: MixingSetMethod;
  unscaleS: Unscale;
  unscaleObjective: Unscale;
  /** Σ wᵢ/aᵢ, which few responses show. */
  load: () => number;
}

const validate = validator(MixingSetRequest);

export function readMixingSet(body: unknown, limits: Limits): MixingSetInput {
  const request = validate(body);
  const { capacities, rhs, weights, sWeight = 1, method = "auto" } = request;
  checkCount(capacities.length, "rows", "/capacities", limits);
  for (const key of ["rhs", "weights"] as const) {
    if (request[key].length === capacities.length) continue;
    const detail = `has ${countOf(request[key].length, "entry", "entries")}, but "capacities" has ${capacities.length}`;
    throw refusal("invalid-request", `/${key}`, detail);
  }
  const lengths = new NumberCheck(limits);
  const costs = new NumberCheck(limits);
  lengths.takeAll(capacities, "positive", "/capacities");
  lengths.takeAll(rhs, "any", "/rhs");
  costs.takeAll(weights, "non-negative", "/weights");
  costs.take(sWeight, "non-negative", "/sWeight");
  const lengthPlaces = lengths.finish();
  const costPlaces = costs.finish();

  // w₀ multiplies a length and each wᵢ does not, so the wᵢ take both scales.
  const [a, b] = [capacities, rhs].map((vector) => allScaled(vector, lengthPlaces));
  const w = allScaled(weights, lengthPlaces + costPlaces);
  const lengthUnit = commonDivisor(b, commonDivisor(a)) || 1;
  const w0 = mul(toScaled(sWeight, costPlaces), lengthUnit);
  const costUnit = commonDivisor(w, w0) || 1;
  const divided = (vector: readonly Int[], unit: Int): readonly Int[] =>
    unit === 1 ? vector : vector.map((value) => floorDiv(value, unit));
  return {
    ...readSharedOptions(request, limits),
    instance: {
      sWeight: floorDiv(w0, costUnit),
      capacities: divided(a, lengthUnit),
      rhs: divided(b, lengthUnit),
      weights: divided(w, costUnit),
    },
    method,
    load: () =>
      readable(
        w.reduce<number>((sum, weight, i) => sum + approximateRatio(weight, mul(a[i], powerOfTen(costPlaces))), 0),
      ),
    unscaleS: (s) => fromScaled(mul(s, lengthUnit), lengthPlaces),
    unscaleObjective: (value) => fromScaled(mul(value, costUnit), lengthPlaces + costPlaces),
  };
}
