import type { Static, TSchema } from "typebox";
import * as Type from "typebox";
import { Compile } from "typebox/schema";

import { type Fault, MOST_FAULTS, RequestError } from "./errors.ts";
import { closeTo, pointerSegment, quote } from "./wording.ts";

/** The part of JSON Schema that the contract uses. `expected` says in words what a value takes, and `placeholder` stands for it in a flag. */
export interface SchemaNode {
  type?: string;
  title?: string;
  description?: string;
  expected?: string;
  placeholder?: string;
  /** A boolean that is true by default, and so has a flag --no-<name>. */
  isNegatable?: boolean;
  properties?: Record<string, SchemaNode>;
  required?: string[];
  additionalProperties?: boolean | SchemaNode;
  propertyNames?: SchemaNode;
  items?: SchemaNode;
  enum?: string[];
  minItems?: number;
  minimum?: number;
  maximum?: number;
  maxLength?: number;
}

const checkers = new WeakMap<SchemaNode, { Check(value: unknown): boolean }>();

function fits(schema: SchemaNode, value: unknown): boolean {
  let checker = checkers.get(schema);
  if (checker === undefined) {
    checker = Compile(withKeyLists(schema));
    checkers.set(schema, checker);
  }
  return checker.Check(value);
}

/** The key that another word stands for, if any. */
type Synonyms = (word: string) => string | undefined;

/** A function that returns its argument if it fits the schema. Nothing is coerced, dropped or filled in. */
export function validator<Schema extends TSchema>(
  schema: Schema,
  synonyms?: Synonyms,
): (value: unknown) => Static<Schema> {
  return (value) => {
    if (fits(schema, value)) return value as Static<Schema>;
    const faults: Fault[] = [];
    diagnose(schema, value, "", faults, synonyms);
    throw new RequestError("invalid-request", faults);
  };
}

/** The same schema. TypeBox checks `additionalProperties` with a regular expression, and a list of keys far quicker. */
function withKeyLists(schema: SchemaNode): SchemaNode {
  const { properties, items, additionalProperties: _, ...rest } = schema;
  if (items) return { ...rest, items: withKeyLists(items) };
  // A Map has no keys of its own, and would pass for an empty object.
  if (typeof schema.additionalProperties === "object") return Type.Refine(schema, isPlainObject);
  if (!properties) return rest;
  const entries = Object.entries(properties).map(([key, value]) => [key, withKeyLists(value)]);
  return { ...rest, properties: Object.fromEntries(entries), propertyNames: { enum: Object.keys(properties) } };
}

/** TypeBox reports each branch of a union in its own terms. This gives one message for each wrong place. */
function diagnose(schema: SchemaNode, value: unknown, pointer: string, faults: Fault[], synonyms?: Synonyms): void {
  const report = (at: string, detail: string): void => {
    if (faults.length < MOST_FAULTS) faults.push({ pointer: at, detail });
  };
  const { properties, items, additionalProperties: entry } = schema;
  if (properties && isObject(value)) {
    const known = Object.keys(properties);
    for (const key of Object.getOwnPropertyNames(value)) {
      if (faults.length === MOST_FAULTS) return;
      const at = pointer + pointerSegment(key);
      if (!known.includes(key)) report(at, `unknown key ${quote(key)}: ${hintFor(key, known, synonyms)}`);
      else if (value[key] !== undefined) diagnose(properties[key], value[key], at, faults, synonyms);
    }
    for (const key of schema.required ?? []) {
      if (value[key] === undefined) report(`${pointer}/${key}`, `"${key}" is required`);
    }
  } else if (properties?.tasks && Array.isArray(value)) {
    report(pointer, 'must be an object, not an array: put the tasks under the key "tasks", as in {"tasks": […]}');
  } else if (typeof entry === "object" && isPlainObject(value)) {
    for (const key of Object.keys(value)) diagnose(entry, value[key], pointer + pointerSegment(key), faults);
  } else if (items && Array.isArray(value)) {
    if (value.length < (schema.minItems ?? 0)) report(pointer, "must not be empty");
    for (let i = 0; i < value.length && faults.length < MOST_FAULTS; i++) {
      if (!fits(items, value[i])) diagnose(items, value[i], `${pointer}/${i}`, faults, synonyms);
    }
  } else if (!fits(schema, value)) {
    report(pointer, `must be ${expectation(schema)}, not ${show(value)}`);
  }
}

function hintFor(key: string, known: readonly string[], synonyms: Synonyms | undefined): string {
  const synonym = synonyms?.(key);
  const meant = synonym !== undefined && known.includes(synonym) ? synonym : closeTo(key, known);
  return meant === undefined ? `the keys here are ${known.join(", ")}` : `did you mean "${meant}"?`;
}

/** Without the keys whose value is undefined, as JSON would have it. */
export function withoutGaps<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

function expectation({ expected, type, enum: words, minimum, maximum, maxLength }: SchemaNode): string {
  if (expected) return expected;
  if (words) return `one of ${words.join(", ")}`;
  if (type === "boolean") return "true or false";
  if (type === "string") return maxLength ? `a string of 1 to ${maxLength} characters` : "a string";
  if (type === "integer") return `an integer from ${minimum}${maximum === undefined ? " up" : ` to ${maximum}`}`;
  return `an ${type}`;
}

function show(value: unknown): string {
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (typeof value === "bigint") return "a bigint (pass its digits as a string)";
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value !== null)
    return Array.isArray(value) ? "an array" : value instanceof Map ? "a Map" : "an object";
  return String(value);
}
