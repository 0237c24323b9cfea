import { PlacementQuery, PlacementRequest, PlacementResponse } from "../../contract/placement.ts";
import { describePlacement, summarizePlacement } from "../../formats/terminal/placement.ts";
import type { Descriptor } from "../problem.ts";
import { createHintWarnings } from "../timing/assumptions/model.ts";
import { checkFileWarningsResolved } from "../timing/conclusion.ts";
import { answerPlacement, concludePlacement } from "./answer.ts";
import { PLACEMENT_TABLES } from "./formats.ts";
import { withPlacementOptions } from "./options.ts";
import { PLACEMENT_OVERVIEW } from "./overview.ts";
import { type PlacementInput, readPlacement } from "./read.ts";

export const PLACEMENT: Descriptor<PlacementInput, PlacementResponse> = {
  name: "placement",
  title: "Placement",
  summary: "The best placement of tasks on processors, with their priorities",
  description:
    "Puts each task on one processor and orders the tasks of each, so that every deadline holds, on the fewest processors or with the most headroom. It takes JSON or a task table. That no placement exists is a 200 too, so read verdict.",
  request: PlacementRequest,
  response: PlacementResponse,
  example: {
    processors: [
      { name: "big", count: 2 },
      { name: "little", count: 4, wcetFactor: 2.5 },
    ],
    tasks: [
      { name: "vision", wcet: 12, period: 33, on: ["big"] },
      { name: "gyro", wcet: 0.2, period: 1, wcetOn: { little: 0.3 } },
      { name: "watch", wcet: 1, period: 50 },
    ],
    apart: [["vision", "watch"]],
  } satisfies PlacementRequest,
  options: PlacementQuery,
  formats: PLACEMENT_TABLES,
  outputs: [],
  pictures: [PLACEMENT_OVERVIEW],
  withOptions: withPlacementOptions,
  read: readPlacement,
  answer: answerPlacement,
  fileWarnings: ({ listing }, own) =>
    checkFileWarningsResolved(
      [...own, ...createHintWarnings({ ...listing, priorities: "optimal" })],
      listing.acceptance,
    ),
  conclude: concludePlacement,
  describe: describePlacement,
  summarize: summarizePlacement,
  outcome: ({ verdict }) => verdict,
  method: ({ reduction }) => reduction.method,
};
