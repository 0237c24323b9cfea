// Options as a query string or a flag spells them, as a request has them.

import { refusal } from "../../contract/errors.ts";
import type { Options } from "../problem.ts";

/** A supply is spelled 3/5, and the codes to accept may have commas between them. */
export function unspelled(options: Options): Options {
  const { supply, accept } = options;
  // A file's reader has converted them by now.
  const withUnit = ["contextSwitch", "supply", "offsetStep"].find((key) => /s(\/|$)/.test(String(options[key])));
  if (withUnit)
    throw refusal(
      "invalid-request",
      `/${withUnit}`,
      "with JSON this must be a bare number, in the unit of the request's times",
    );
  const [budget, period] = typeof supply === "string" ? supply.split("/") : [];
  return {
    ...options,
    ...(budget && { supply: { budget, period } }),
    ...(Array.isArray(accept) && { accept: accept.flatMap((codes: string) => codes.match(/[^\s,]+/g) ?? []) }),
  };
}
