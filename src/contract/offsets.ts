// The keys and options that say when tasks are released relative to each other.

import type { Static } from "typebox";
import * as Type from "typebox";
import { oneOfWords, optionalExact } from "./common.ts";
import { LONGEST_NAME, spelledTime } from "./models.ts";

export const offsetKeys = {
  offset: optionalExact("It is strictly periodic, and first arrives at this time of its clock."),
  clock: Type.Optional(
    Type.String({
      minLength: 1,
      maxLength: LONGEST_NAME,
      description: "The clock of its offset. Two clocks may have any phase. Default: its processor; a frame has none.",
    }),
  ),
};

export const offsetOptions = {
  offsets: Type.Optional(
    oneOfWords(
      ["given", "ignored", "chosen"],
      "Whether to use the offsets, to leave them out, or to choose others. Default: given for JSON, and ignored for a file.",
    ),
  ),
  offsetStep: optionalExact(
    "Chosen offsets are multiples of this. Default: the largest power of ten within a fifth of the clock's shortest period.",
  ),
};
export type OffsetOptions = Static<Type.TObject<typeof offsetOptions>>;

/** The same, as a query string or a flag spells them. */
export const spelledOffsetOptions = {
  ...offsetOptions,
  offsetStep: spelledTime("Chosen offsets are multiples of this, such as 1, or with a file 1ms."),
};

export const chosenOffsetKeys = {
  offset: optionalExact("With chosen offsets: the one for this task. The times hold for these offsets."),
  latencyWithoutOffsets: optionalExact(
    "With chosen offsets: its latency if all offsets are ignored, where that is finite.",
  ),
};
