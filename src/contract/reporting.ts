import type { Static } from "typebox";
import * as Type from "typebox";
import { oneOfWords } from "./common.ts";
import { UNITS } from "./models.ts";

/** The options that say which assumptions a verdict may depend on. */
export const reportingOptions = {
  strict: Type.Optional(
    Type.Boolean({
      isNegatable: true,
      description:
        "Default true: a task that an unresolved warning can affect is unknown instead of schedulable. false accepts every assumption.",
    }),
  ),
  accept: Type.Optional(
    Type.Array(Type.String(), {
      placeholder: "codes",
      description: "The codes of warnings whose assumptions you have checked. They are no longer unresolved.",
    }),
  ),
};
export type ReportingOptions = Static<Type.TObject<typeof reportingOptions>>;

export const unitOption = Type.Optional(oneOfWords(UNITS, "The unit of all times, which the response repeats."));

export const responseUnit = Type.Optional(
  oneOfWords(UNITS, "The unit of all times, if the request or its file names one."),
);

export const resultAssumptions = Type.Optional(
  Type.Array(Type.String(), {
    description: "The codes of the unresolved warnings that can affect it, if any. Its times may then be too low.",
  }),
);
