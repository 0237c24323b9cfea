import { SystemQuery, SystemRequest, SystemResponse } from "../../contract/system.ts";
import { withLongNames } from "../../formats/long-names.ts";
import { describeSystem, summarizeSystem } from "../../formats/terminal/system.ts";
import type { Descriptor } from "../problem.ts";
import { createHintWarnings } from "../timing/assumptions/model.ts";
import { checkFileWarningsResolved } from "../timing/conclusion.ts";
import { unspelled } from "../timing/options.ts";
import { getOrderName } from "../timing/order.ts";
import { TIMING_TRAITS } from "../timing/traits.ts";
import { answerSystem } from "./answer.ts";
import { concludeSystem } from "./conclusion.ts";
import { DBC, SYSTEM_TABLES } from "./formats.ts";
import { SYSTEM_OVERVIEW } from "./overview.ts";
import { readSystem, type SystemInput } from "./read.ts";
import { adviseOnOrders } from "./warnings.ts";

export const SYSTEM: Descriptor<SystemInput, SystemResponse> = {
  name: "system",
  title: "System",
  summary: "Loads, response times and end-to-end latencies of processors and CAN buses",
  description:
    "Analyses tasks and frames that activate each other across processors and buses, from JSON, a task table or a DBC file. Times that depend on other resources are safe upper bounds, and exact marks those that are reached. A missed deadline is a 200 too, so read verdict.",
  request: SystemRequest,
  response: SystemResponse,
  example: {
    unit: "ms",
    resources: [{ name: "pedal" }, { name: "bus", kind: "can", bitRate: 500_000 }, { name: "wheel" }],
    tasks: [
      { name: "sample", resource: "pedal", wcet: 1, bcet: 0.4, period: 10 },
      { name: "demand", resource: "bus", id: 256, bytes: 4, after: "sample" },
      { name: "actuate", resource: "wheel", wcet: 1.5, period: 5 },
    ],
    chains: [{ name: "brake", kind: "data", tasks: ["sample", "demand", "actuate"], deadline: 20 }],
  } satisfies SystemRequest,
  options: SystemQuery,
  formats: [DBC, ...SYSTEM_TABLES],
  outputs: [],
  pictures: [SYSTEM_OVERVIEW],
  ...TIMING_TRAITS,
  withOptions: (request, options) => ({ ...request, ...unspelled(options) }),
  read: readSystem,
  answer: answerSystem,
  conclude: concludeSystem,
  advise: adviseOnOrders,
  fileWarnings: ({ resources, acceptance }, own) =>
    checkFileWarningsResolved([...own, ...resources.flatMap(createHintWarnings)], acceptance),
  describe: (response) => describeSystem(withLongNames(response)),
  summarize: (response, { resources }) => {
    const processors = resources.filter(({ processor }) => processor.bitTime === undefined);
    // Only a file has hints.
    return summarizeSystem(response, [...new Set(processors.map(getOrderName))], resources[0].hints === undefined);
  },
  method: () => "propagation",
};
