import type { Static } from "typebox";
import * as Type from "typebox";
import {
  Bounds,
  closed,
  DECIMAL_PATTERN,
  Exact,
  exact,
  flag,
  meaning,
  oneOfWords,
  open,
  optionalExact,
  probes,
  Reduction,
  sharedOptions,
} from "./common.ts";
import { warnings } from "./warnings.ts";

const VariableBound = Type.Union([Type.Number(), Type.String({ pattern: `${DECIMAL_PATTERN}|^-?inf$` })], {
  title: "VariableBound",
  description: 'A number, a decimal string, "inf" or "-inf".',
  expected: 'a number, a decimal string, "inf" or "-inf"',
});

function vector(description: string): Type.TOptional<Type.TArray<typeof Exact>> {
  return Type.Optional(Type.Array(Exact, { description }));
}

function matrix(description: string): Type.TOptional<Type.TArray<Type.TArray<typeof Exact>>> {
  return Type.Optional(Type.Array(Type.Array(Exact), { description }));
}

const sense = oneOfWords(["eq", "ge", "le"], "How a row compares with its right-hand side.");

const variables = {
  objective: vector("The cost of each variable. Default 0."),
  lower: Type.Optional(Type.Array(VariableBound, { description: 'Lower bounds. Default 0; "-inf" is allowed.' })),
  upper: Type.Optional(Type.Array(VariableBound, { description: 'Upper bounds. Default "inf".' })),
  continuous: Type.Optional(
    Type.Array(Type.Boolean(), {
      description:
        "Whether each variable may have a fraction. Default false. With one that may, HiGHS solves the program, and its status is unproven unless oracle is highs.",
    }),
  ),
};

const FirstStage = closed(variables, { title: "FirstStage", description: "The variables x₀ that all bricks share." });

const Brick = closed(
  {
    A: matrix("The rows over the brick's own variables. [[]] is one row without variables."),
    B: matrix("The same rows over the first stage. Default 0."),
    C: matrix("The coupling rows over the brick's own variables. Default 0."),
    rhs: vector("The right-hand side of each row."),
    sense: Type.Optional(Type.Array(sense, { description: "The sense of each row. Default eq." })),
    ...variables,
  },
  { title: "Brick", description: "Variables xᵢ with the rows B·x₀ + A·xᵢ (sense) rhs." },
);
export type Brick = Static<typeof Brick>;

const Coupling = closed(
  {
    D: matrix("The coupling rows over the first stage. Default 0."),
    rhs: Type.Array(Exact, { description: "The right-hand side of each coupling row." }),
    sense: Type.Optional(Type.Array(sense, { description: "The sense of each coupling row. Default ge." })),
  },
  { title: "Coupling", description: "The rows D·x₀ + Σ Cᵢ·xᵢ (sense) rhs." },
);

export const FourBlockRequest = closed(
  {
    firstStage: Type.Optional(FirstStage),
    brickDefaults: Type.Optional(meaning(Brick, "Each brick takes from here the keys that it lacks.")),
    bricks: Type.Array(Brick, { description: "The bricks, which may differ in size." }),
    coupling: Type.Optional(Coupling),
    maximize: flag("Maximizes the objective."),
    method: Type.Optional(oneOfWords(["auto", "dualization", "rtc", "direct"], "The algorithm. Default auto.")),
    oracle: Type.Optional(
      oneOfWords(
        ["auto", "decomposition", "highs"],
        "The solver underneath: decomposition is exact, highs computes in floating point and its status is accepted without a proof. Default auto, which reports only proven statuses and bounds.",
      ),
    ),
    ...sharedOptions,
  },
  {
    title: "FourBlockRequest",
    description: "A 4-block program. Its variables are integers, unless they are marked as continuous.",
  },
);
export type FourBlockRequest = Static<typeof FourBlockRequest>;

const FourBlockExplanation = open(
  { probes },
  { title: "FourBlockExplanation", description: "How the optimum was found." },
);

const Variable = open(
  {
    name: Type.String({ description: "The column's name in the file." }),
    scenario: Type.Optional(Type.String({ description: "For a second-stage column of a stochastic program." })),
    value: exact("Its value in the point."),
  },
  { title: "Variable", description: "One variable of a program that came as files." },
);

export const FourBlockResponse = open(
  {
    status: oneOfWords(
      ["optimal", "infeasible", "unbounded", "unproven", "time-limit"],
      "The first three are proven, unless the request sets oracle to highs. unproven: HiGHS finished with the status in claim, which has no proof. unproven and time-limit have the best checked point, if any.",
    ),
    claim: Type.Optional(
      oneOfWords(
        ["optimal", "infeasible", "unbounded"],
        "Only with the status unproven: the status that HiGHS returned.",
      ),
    ),
    exact: Type.Boolean({ description: "False when the status, the point or a bound depends on floating point." }),
    objective: optionalExact("The value of the point."),
    firstStage: vector("The values of the first-stage variables x₀ at that point."),
    bricks: matrix("The point's xᵢ, for each brick."),
    variables: Type.Optional(Type.Array(Variable, { description: "For a program from files: those that are not 0." })),
    bounds: Bounds,
    reduction: Reduction,
    warnings,
    explanation: Type.Optional(FourBlockExplanation),
  },
  {
    title: "FourBlockResponse",
    description:
      "An optimum, or the best point found. A point is feasible in exact arithmetic, or within a tolerance if it has continuous variables. Unless oracle is highs, bounds are proven.",
  },
);
export type FourBlockResponse = Static<typeof FourBlockResponse>;
