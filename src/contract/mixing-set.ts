import type { Static } from "typebox";
import * as Type from "typebox";
import {
  boundFields,
  closed,
  Exact,
  oneOfWords,
  open,
  optionalExact,
  probes,
  Reduction,
  sharedOptions,
} from "./common.ts";
import { warnings } from "./warnings.ts";

export const MixingSetRequest = closed(
  {
    capacities: Type.Array(Exact, { description: "The capacity aᵢ of each row, above 0." }),
    rhs: Type.Array(Exact, { description: "The right side bᵢ of each row, of any sign." }),
    weights: Type.Array(Exact, { description: "The cost wᵢ of each row's integer, at least 0." }),
    sWeight: optionalExact("w₀, at least 0. Default 1."),
    method: Type.Optional(
      oneOfWords(
        ["auto", "harmonic", "scan", "reverse", "lattice"],
        "The algorithm. All give the same optimum. Default auto.",
      ),
    ),
    ...sharedOptions,
  },
  { title: "MixingSetRequest", description: "min w₀s + Σ wᵢxᵢ subject to s + aᵢxᵢ ≥ bᵢ, s ≥ 0 and x integer." },
);
export type MixingSetRequest = Static<typeof MixingSetRequest>;

const MixingSetBounds = open(
  { ...boundFields, s: optionalExact("Some optimum has s at most this.") },
  { title: "MixingSetBounds", description: "Bounds on the optimum, and the bound on s that was used." },
);

const MixingSetExplanation = open(
  {
    load: Type.Number({ description: "Σ wᵢ/aᵢ, approximately." }),
    harmonic: Type.Boolean({ description: "Whether the capacities of the rows with a weight are harmonic." }),
    probes,
  },
  { title: "MixingSetExplanation", description: "How the optimum was found." },
);

export const MixingSetResponse = open(
  {
    status: oneOfWords(
      ["optimal", "unbounded", "time-limit"],
      "unbounded has ever better points. time-limit has the best point so far.",
    ),
    reason: Type.Optional(Type.String({ description: "Why the problem is unbounded." })),
    objective: optionalExact("The value of the point."),
    s: optionalExact("The point's s."),
    x: Type.Optional(Type.Array(Exact, { description: "The integer xᵢ of each row at that point." })),
    bounds: MixingSetBounds,
    reduction: Reduction,
    warnings,
    explanation: Type.Optional(MixingSetExplanation),
  },
  { title: "MixingSetResponse", description: "An optimum, or at the time limit the best point found." },
);
export type MixingSetResponse = Static<typeof MixingSetResponse>;
