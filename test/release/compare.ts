// Compares a result with a recording. The result may have more keys, and may reword `detail`.

import { isDeepStrictEqual } from "node:util";

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * Returns `{ pointer, expected, actual }` for each value of `expected` that differs in `actual`. A key whose expected
 * value is undefined must be absent. Additional warnings are ignored if `isAddedCode` is true for their code.
 */
export function findDifferences(expected, actual, isAddedCode, pointer = "") {
  if (pointer.endsWith("/detail") && typeof actual === "string" && actual !== "") return [];
  const comparable =
    pointer.endsWith("/warnings") && Array.isArray(expected) && Array.isArray(actual)
      ? actual.filter(({ code }) => !isAddedCode(code) || expected.some((warning) => warning.code === code))
      : actual;
  const haveSameLength = Array.isArray(expected) && Array.isArray(comparable) && expected.length === comparable.length;
  if (haveSameLength || (isObject(expected) && isObject(comparable)))
    return Object.keys(expected).flatMap((key) =>
      findDifferences(expected[key], comparable[key], isAddedCode, `${pointer}/${key}`),
    );
  return isDeepStrictEqual(expected, comparable) ? [] : [{ pointer, expected, actual: comparable }];
}
