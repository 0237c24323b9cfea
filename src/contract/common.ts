import type { Static, TEnum, TObject, TOptional, TProperties } from "typebox";
import * as Type from "typebox";

// A schema with a `title` becomes a named, reused schema of the OpenAPI document.

/** An object that refuses unknown keys. */
export function closed<Properties extends TProperties>(
  properties: Properties,
  options: { title: string; description: string },
): TObject<Properties> {
  return Type.Object(properties, { ...options, additionalProperties: false });
}

/** An object of a response. Later releases may add keys to it. */
export function open<Properties extends TProperties>(
  properties: Properties,
  options: { title: string; description: string },
): TObject<Properties> {
  return Type.Object(properties, options);
}

export function oneOfWords<const Words extends string[]>(
  words: readonly [...Words],
  description: string,
): TEnum<Words> {
  return Type.Enum(words, { type: "string", description });
}

export function flag(description: string): TOptional<Type.TBoolean> {
  return Type.Optional(Type.Boolean({ description }));
}

/** A named schema, with what it means in one place. */
export function meaning<Schema extends Type.TSchema>(schema: Schema, text: string): Schema {
  return Type.With(schema, { meaning: text }) as Schema;
}

export const DECIMAL = "[+-]?\\d+(\\.\\d+)?([eE][+-]?\\d+)?";
export const DECIMAL_PATTERN = `^${DECIMAL}$`;

export const Exact = Type.Union([Type.Number(), Type.String({ pattern: DECIMAL_PATTERN })], {
  title: "Exact",
  description:
    "A JSON number or a decimal string, read as spelled: 0.1 is one tenth. In a response it is a number when it is " +
    "a safe integer, or no integer and at most 15 significant digits long, and a string otherwise.",
  expected: 'a number or a decimal string such as "0.25"',
});
/** A number, or a decimal string for what a double cannot hold. */
export type Exact = Static<typeof Exact>;

export function exact(text: string): typeof Exact {
  return meaning(Exact, text);
}

export function optionalExact(text: string): TOptional<typeof Exact> {
  return Type.Optional(exact(text));
}

export const DEFAULT_TIME_LIMIT_MS = 10_000;

export const sharedOptions = {
  timeLimitMs: Type.Optional(
    Type.Integer({
      minimum: 1,
      description: `Ends the solve with status time-limit and the bounds reached so far. Default ${DEFAULT_TIME_LIMIT_MS}.`,
    }),
  ),
  explain: flag("Adds the paper's quantities and the probes of the search."),
};

export const boundFields = {
  lower: optionalExact("The answer is at least this."),
  upper: optionalExact("The answer is at most this."),
};

export const Bounds = open(boundFields, {
  title: "Bounds",
  description:
    "An interval that holds the answer: what was known before the search, or at a time limit how far that had come. " +
    "A side that is not finite is omitted.",
});
export type Bounds = Static<typeof Bounds>;

export const Reduction = open(
  {
    method: Type.String({ description: "The method that ran last, or none when no search was needed. Never auto." }),
    to: oneOfWords(["none", "mixing-set", "rtc", "2-stage"], "The problem that it reduced to."),
    oracle: Type.Optional(Type.String({ description: "The solver of the reduced problem." })),
    steps: Type.Integer({ format: "int64", description: "How many probes or iterations the search took." }),
  },
  { title: "Reduction", description: "What really ran." },
);
export type Reduction = Static<typeof Reduction>;

const Probe = open(
  {
    k: exact("The value that was tried."),
    value: optionalExact("What the method measured there, if that is finite."),
    feasible: Type.Boolean({ description: "Whether the try succeeded." }),
  },
  { title: "Probe", description: "One step of a search." },
);
export type Probe = Static<typeof Probe>;

export const probes = Type.Array(Probe, { description: "The steps of the search, in order." });
