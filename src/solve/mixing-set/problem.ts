import * as Type from "typebox";
import { MixingSetRequest, MixingSetResponse } from "../../contract/mixing-set.ts";
import { describeOptimum } from "../../formats/terminal/optimum.ts";
import type { Descriptor } from "../problem.ts";
import { answerMixingSet } from "./answer.ts";
import { type MixingSetInput, readMixingSet } from "./read.ts";

const { method, timeLimitMs, explain } = MixingSetRequest.properties;

export const MIXING_SET: Descriptor<MixingSetInput, MixingSetResponse> = {
  name: "mixing-set",
  title: "MixingSet",
  summary: "The optimum of a Mixing Set",
  description:
    "Minimizes w₀s + Σ wᵢxᵢ subject to s + aᵢxᵢ ≥ bᵢ, in exact arithmetic. An unbounded program is a 200 with that status, and at the time limit the answer has the best point and proven bounds.",
  request: MixingSetRequest,
  response: MixingSetResponse,
  example: { capacities: [4, 8], rhs: [7, 7], weights: [2, 4] } satisfies MixingSetRequest,
  options: Type.Object({ method, timeLimitMs, explain }),
  formats: [],
  outputs: [],
  pictures: [],
  read: readMixingSet,
  answer: answerMixingSet,
  describe: describeOptimum,
  outcome: ({ status }) => status,
  method: ({ reduction }) => reduction.method,
};
