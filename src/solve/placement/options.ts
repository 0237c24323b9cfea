// The options of /placement, from a query string or flags.

import { refusal } from "../../contract/errors.ts";
import type { ProcessorKind } from "../../contract/placement.ts";
import { isObject } from "../../contract/validate.ts";
import { quote } from "../../contract/wording.ts";
import type { Options } from "../problem.ts";
import { unspelled } from "../timing/options.ts";

export function withPlacementOptions(request: Record<string, unknown>, options: Options): unknown {
  const { processors, cores, together, apart } = options as Record<string, string[] | undefined>;
  const names = new Set(Array.isArray(request.tasks) ? request.tasks.map((task) => isObject(task) && task.name) : []);
  const groupOf = (text: string): string[] => text.split(",").map((name) => (names.has(name) ? name : name.trim()));
  return {
    ...request,
    // Either says which processors there are, in the place of both keys.
    ...((processors ?? cores) !== undefined && { processors: undefined, cores: undefined }),
    ...unspelled(options),
    ...(processors && { processors: spelledKinds(processors).map(kindOf) }),
    ...(together && { together: together.map(groupOf) }),
    ...(apart && { apart: apart.map(groupOf) }),
  };
}

/** The names of the kinds that the options give. */
export function kindsNamedBy({ processors }: Options): string[] {
  return spelledKinds((processors ?? []) as string[]).map((text) => kindOf(text).name);
}

function spelledKinds(texts: readonly string[]): string[] {
  const ambiguous = texts.flatMap((text) => /[^,]*:\d+:\d+,\d+(?=,|$)/.exec(text) ?? []).at(0);
  if (ambiguous === undefined) return texts.flatMap((text) => text.split(","));
  const detail = `in ${quote(ambiguous)}, write the factor with a decimal point, or give the last kind its count`;
  throw refusal("invalid-request", "/processors", detail);
}

function kindOf(text: string): ProcessorKind {
  const [, name, count, wcetFactor] = /^([^:]+)(?::(\d+)(?::([^:]+))?)?$/.exec(text.trim()) ?? [];
  if (name === undefined)
    throw refusal(
      "invalid-request",
      "/processors",
      `${quote(text)} must be a name, name:count or name:count:wcetFactor`,
    );
  return { name, ...(count && { count: Number(count) }), ...(wcetFactor && { wcetFactor }) };
}
