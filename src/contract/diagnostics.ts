// The keys that errors and warnings share, so that a client never has to parse `detail`.

import type { Static } from "typebox";
import * as Type from "typebox";

export const diagnosticKeys = {
  tasks: Type.Optional(
    Type.Array(Type.String(), { description: "The names of the tasks or frames that it is about." }),
  ),
  line: Type.Optional(Type.Integer({ description: "The line of the file, counted from 1. Of several, the first." })),
  column: Type.Optional(Type.Integer({ description: "The cell of a table or the character of a JSON line, from 1." })),
  option: Type.Optional(Type.String({ description: "The name of the option that resolves it." })),
};
export type DiagnosticContext = Static<Type.TObject<typeof diagnosticKeys>>;

/** Returns only the diagnostic keys of `source`, and omits those that are undefined. */
export function pickDiagnosticContext({ tasks, line, column, option }: DiagnosticContext): DiagnosticContext {
  return {
    ...(tasks && { tasks }),
    ...(line !== undefined && { line }),
    ...(column !== undefined && { column }),
    ...(option !== undefined && { option }),
  };
}
