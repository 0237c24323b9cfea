import * as Type from "typebox";
import { FourBlockRequest, FourBlockResponse } from "../../contract/four-block.ts";
import { describeOptimum, summarizeFourBlock } from "../../formats/terminal/optimum.ts";
import type { Descriptor } from "../problem.ts";
import { PROGRAM_FILES } from "./files.ts";
import { checkFourBlock, type FourBlockInput, readFourBlock } from "./read.ts";

const { maximize, method, oracle, timeLimitMs, explain } = FourBlockRequest.properties;

export const FOUR_BLOCK: Descriptor<FourBlockInput, FourBlockResponse> = {
  name: "4block",
  title: "FourBlock",
  summary: "The optimum of a 4-block integer program",
  description:
    "Solves a program of many bricks that share first-stage variables and a few coupling rows, from JSON or from MPS, LP or SMPS files. An infeasible or unbounded program is a 200 with that status. Under the oracle auto, a status that only HiGHS claims is unproven.",
  request: FourBlockRequest,
  response: FourBlockResponse,
  example: {
    firstStage: { objective: [1] },
    brickDefaults: { B: [[-1]], sense: ["ge"], rhs: [0] },
    bricks: [
      { A: [[4]], C: [[-1]] },
      { A: [[6]], C: [[-2]] },
    ],
    coupling: { D: [[1]], rhs: [3] },
  } satisfies FourBlockRequest,
  options: Type.Object({ maximize, method, oracle, timeLimitMs, explain }),
  formats: [PROGRAM_FILES],
  outputs: [],
  pictures: [],
  read: readFourBlock,
  check: checkFourBlock,
  // The solvers are a tenth of the bundle, and the other problems start sooner without them.
  answer: async (input, budget) => (await import("./answer.ts")).answerFourBlock(input, budget),
  describe: describeOptimum,
  summarize: summarizeFourBlock,
  outcome: ({ status }) => status,
  method: ({ reduction }) => reduction.method,
};
