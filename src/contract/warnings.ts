import * as Type from "typebox";
import { open } from "./common.ts";
import { type DiagnosticContext, diagnosticKeys } from "./diagnostics.ts";

/**
 * Every warning code. An assumption selects the favourable variant of something that the input leaves open, so a time
 * is too low if it is wrong. Its `detail` says how to resolve it. A comment says why a borderline code is no assumption.
 * With `mayOverstate`, another reading of the file can also give lower times, so a miss is not proven either.
 */
export const WARNINGS = {
  // The scheduling models.
  "equal-priorities": { isAssumption: true },
  "handler-order-assumed": { isAssumption: true },
  "handler-rank-assumed": { isAssumption: true },
  "jitter-exceeds-period": { isAssumption: true },
  "locking-assumed": { isAssumption: true },
  "negative-priority": { isAssumption: true },
  "preemption-levels-assumed": { isAssumption: true },
  "releases-spaced": { isAssumption: true },
  "sections-may-nest": { isAssumption: true },
  "yield-assumed": { isAssumption: true },
  "blocking-reordered": { isAssumption: false }, // The caller gave both the blocking and the rule.
  "hand-off-longer": { isAssumption: false }, // The caller named the protocol.
  "later-jobs-ignored": { isAssumption: false }, // The verdict allows for them.
  "no-feasible-order": { isAssumption: false },
  "order-undecided": { isAssumption: false },
  "priority-ignored": { isAssumption: false }, // The caller named another order.
  "row-order": { isAssumption: false }, // It comes only with a miss.
  "upper-bound": { isAssumption: false },

  // Offsets and precedence. Without them a time is only higher.
  "choice-cut": { isAssumption: false },
  "hyperperiod-too-long": { isAssumption: false },
  "offsets-ignored": { isAssumption: false },
  "offsets-missing": { isAssumption: false },
  "second-pass-cut": { isAssumption: false },

  // Less than was asked for.
  "explanation-cut": { isAssumption: false },
  "margins-incomplete": { isAssumption: false },

  // Systems and buses.
  "attribute-unknown": { isAssumption: true },
  "bit-rate-default": { isAssumption: true, mayOverstate: true },
  "event-gap-assumed": { isAssumption: true },
  "jitter-unknown": { isAssumption: true },
  "multiplexing-assumed": { isAssumption: true },
  "queue-assumed": { isAssumption: true },
  "send-type-unknown": { isAssumption: true },
  "data-rate-assumed": { isAssumption: false }, // The nominal rate is the slower.
  "extended-assumed": { isAssumption: false }, // Only the longer format has such identifiers.
  "fd-assumed": { isAssumption: false }, // Only that format has such lengths.
  "period-assumed": { isAssumption: false }, // The caller gave it.
  "period-missing": { isAssumption: false },
  "resource-overloaded": { isAssumption: false },
  "times-rounded": { isAssumption: false },

  // Task tables.
  "column-assumed": { isAssumption: true, isFromTable: true, mayOverstate: true },
  "columns-unknown": { isAssumption: true, isFromTable: true },
  "handler-unmarked": { isAssumption: true, isFromTable: true, mayOverstate: true },
  "header-assumed": { isAssumption: true, isFromTable: true },
  "labels-unknown": { isAssumption: true, isFromTable: true },
  "locks-assumed": { isAssumption: true, isFromTable: true },
  "notes-unread": { isAssumption: true, isFromTable: true },
  "option-unit-assumed": { isAssumption: true, isFromTable: true },
  "priority-minus-one": { isAssumption: true, isFromTable: true, mayOverstate: true },
  "processors-assumed": { isAssumption: true, isFromTable: true },
  "rows-short": { isAssumption: true, isFromTable: true },
  "rows-skipped": { isAssumption: true, isFromTable: true },
  "section-unnamed": { isAssumption: true, isFromTable: true },
  "semaphore-assumed": { isAssumption: true, isFromTable: true },
  "thousands-assumed": { isAssumption: true, isFromTable: true, mayOverstate: true },
  "times-approximate": { isAssumption: true, isFromTable: true },
  "unit-inherited": { isAssumption: true, isFromTable: true, mayOverstate: true },
  "column-overridden": { isAssumption: false }, // The caller gave the option.
  "columns-ignored": { isAssumption: false }, // Those that could matter are in columns-unknown too.
  "encoding-assumed": { isAssumption: false }, // A header that it garbles is refused, or is in columns-unknown.
  "interarrival-used": { isAssumption: false }, // The shorter time is the worse.
  "period-rounded": { isAssumption: false }, // Down is the worse way.
  "scheduler-lock-as-region": { isAssumption: false }, // It blocks more than it need.

  // Integer programs have no times that could be too low.
  "bounds-assumed": { isAssumption: false },
  "continuous-as-integer": { isAssumption: false },
  "continuous-in-floating-point": { isAssumption: false },
  "core-alone": { isAssumption: false },
  "highs-not-used": { isAssumption: false },
  "highs-unreliable": { isAssumption: false },
  "infinity-assumed": { isAssumption: false },
  "oracle-ignored": { isAssumption: false },
  "probabilities-not-one": { isAssumption: false },
  "sense-assumed": { isAssumption: false },
} as const satisfies Record<string, { isAssumption: boolean; isFromTable?: true; mayOverstate?: true }>;

export type WarningCode = keyof typeof WARNINGS;

/** A warning as a response has it. */
export interface Warning extends DiagnosticContext {
  code: WarningCode;
  detail: string;
  unresolved?: boolean;
  assumedValue?: string;
}

/** A warning before `strict` and `accept` are applied. */
export interface RaisedWarning extends Omit<Warning, "unresolved"> {
  /**
   * For an assumption: the names of the tasks whose times it can change directly. Absent means all tasks, and empty
   * means that it cannot change any time in this request.
   */
  affectedTasks?: string[];
}

function listCodes(isAssumption: boolean): string {
  const codes = Object.keys(WARNINGS) as WarningCode[];
  return codes
    .filter((code) => WARNINGS[code].isAssumption === isAssumption)
    .sort()
    .join(", ");
}

const Warning = open(
  {
    code: Type.Unsafe<WarningCode>(
      Type.String({
        description: `The type of warning, for programs. Later releases add more, so expect others. These name an assumption, which accept resolves: ${listCodes(true)}. These never do: ${listCodes(false)}.`,
      }),
    ),
    detail: Type.String({ description: "What was assumed or left out, and for which tasks. Its wording may change." }),
    unresolved: Type.Optional(
      Type.Boolean({
        description: "Present, and true, if a time may be too low. The verdict is then unknown instead of schedulable.",
      }),
    ),
    ...diagnosticKeys,
    assumedValue: Type.Optional(
      Type.String({ description: "The value of option that the results are for. It is no recommendation." }),
    ),
  },
  {
    title: "Warning",
    description: "An assumption that the response depends on, or a part of the request that it does not meet.",
  },
);

export const warnings = Type.Array(Warning, {
  description: "What the response depends on, and where it is less than was requested.",
});
