import type { Static, TObject } from "typebox";
import * as Type from "typebox";
import { refusal } from "./errors.ts";
import { addFaultContext } from "./fault-context.ts";
import { type SchemaNode, validator } from "./validate.ts";
import { pointerSegment, quote } from "./wording.ts";

/** Options as a query string or a command line spells them. */
export type SpelledOptions = Record<string, string | string[] | boolean | undefined>;

/** A function that gives spelled options the types of their schema, and then checks them like any request. */
export function optionReader<Schema extends TObject>(schema: Schema): (spelled: SpelledOptions) => Static<Schema> {
  const validate = validator(schema);
  const properties = new Map(Object.entries<SchemaNode>(schema.properties));
  const parseOptions = (spelled: SpelledOptions): Static<Schema> => {
    const entries = Object.entries(spelled).map(([key, value]) => {
      const type = properties.get(key)?.type;
      if (properties.size === 0)
        throw refusal("invalid-request", pointerSegment(key), "this route takes no query string");
      if (type === "array") return [key, [value].flat()];
      if (type && Array.isArray(value))
        throw refusal("invalid-request", pointerSegment(key), `the key ${quote(key)} is repeated`);
      // Python clients spell it True.
      if (type === "boolean" && /^(true|false)$/i.test(String(value))) return [key, /^true$/i.test(String(value))];
      return [key, type === "integer" && /^-?\d+$/.test(String(value)) ? Number(value) : value];
    });
    // No option is required, and compiling the check takes a command longer than solving does.
    if (entries.length === 0) return {} as Static<Schema>;
    return validate(Object.fromEntries(entries));
  };
  return (spelled) => {
    try {
      return parseOptions(spelled);
    } catch (error) {
      throw addFaultContext(error, undefined, schema);
    }
  };
}

/** The options of several schemas as one. */
export function allOptions(...schemas: readonly TObject[]): TObject {
  return Type.Object(Object.assign({}, ...schemas.map(({ properties }) => properties)), {
    additionalProperties: false,
  });
}
