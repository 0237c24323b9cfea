import type { StatedTask } from "../../analysis/model/task.ts";
import { type RequestError, refusal } from "../../contract/errors.ts";

export function faultIn({ position }: StatedTask, key: string, detail: string, option?: string): RequestError {
  return refusal("invalid-request", `/tasks/${position}/${key}`, detail, option);
}
