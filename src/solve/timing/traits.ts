import type { RtcResponse } from "../../contract/rtc.ts";
import type { SystemResponse } from "../../contract/system.ts";
import { junitReport } from "../../formats/junit.ts";
import { withLongNames } from "../../formats/long-names.ts";
import type { Descriptor } from "../problem.ts";
import type { Input } from "../solver.ts";

/** The part of a descriptor that /rtc and /system share. */
export const TIMING_TRAITS: Pick<Descriptor<Input, RtcResponse | SystemResponse>, "junit" | "outcome"> = {
  junit: (response) => junitReport(withLongNames(response)),
  outcome: ({ verdict }) => verdict,
};
