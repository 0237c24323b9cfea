import type { TObject } from "typebox";
import { type Fault, RequestError } from "./errors.ts";
import { getDefaultTaskName, LONGEST_NAME } from "./models.ts";
import { isObject } from "./validate.ts";

/**
 * Returns `error` with the `tasks` and the `option` that each fault's JSON Pointer implies. Any other error is returned
 * as it is.
 *
 * @param request The body that was rejected, which need not be valid.
 * @param options The schema of the route's options.
 */
export function addFaultContext(error: unknown, request: unknown, options: TObject): unknown {
  if (!(error instanceof RequestError)) return error;
  const addContext = (fault: Fault): Fault => {
    const [, key, index, nestedKey] = fault.pointer?.split("/") ?? [];
    const task: unknown = key === "tasks" && isObject(request) && Array.isArray(request.tasks) && request.tasks[+index];
    if (isObject(task)) {
      const { name = getDefaultTaskName(Number(index)) } = task;
      return typeof name === "string" && name.length <= LONGEST_NAME ? { ...fault, tasks: [name] } : fault;
    }
    const option = key === "resources" ? nestedKey : key;
    return fault.option === undefined && Object.hasOwn(options.properties, option) ? { ...fault, option } : fault;
  };
  return new RequestError(error.code, error.errors.map(addContext));
}
