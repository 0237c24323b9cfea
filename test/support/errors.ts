import assert from "node:assert/strict";
import { inspect } from "node:util";
import { RequestError } from "rta-duality";

/**
 * Asserts that `solve` throws a RequestError with `code`, whose first fault has `pointer` and matches `expected`.
 * `expected` is a RegExp for the fault's `detail`, or an object of fault keys, each with a value or a RegExp.
 */
export function assertRefused(solve, code, pointer, expected) {
  const expectedKeys = expected instanceof RegExp ? { detail: expected } : expected;
  return assert.rejects(
    async () => solve(),
    (error) => {
      assert.ok(error instanceof RequestError, error);
      assert.deepEqual([error.code, error.errors[0].pointer], [code, pointer], error.message);
      for (const [key, value] of Object.entries(expectedKeys)) {
        if (value instanceof RegExp) assert.match(error.errors[0][key], value);
        else assert.deepEqual(error.errors[0][key], value, `unexpected ${key} in ${JSON.stringify(error.errors[0])}`);
      }
      return true;
    },
  );
}

/** Returns the test title for a call of `assertRefused` on the function named `functionName`. */
export function formatRejectionTitle(functionName, pointer, expected) {
  const fault = inspect(expected, { breakLength: Number.POSITIVE_INFINITY });
  return `${functionName} rejects ${pointer || "the request body"} with ${fault}`;
}
