// The page's text for an error or a warning. It reads the keys of the diagnostic, and never its wording.

import type { PageInput } from "./input.ts";
import { applies, OPTIONS } from "./options.ts";

export interface PageDiagnostic {
  /** The message as the service words it, with its location. */
  text: string;
  option?: string;
  /** For a warning that `accept` resolves. */
  code?: string;
}

/** Returns the text to show, and the id of the field that resolves it if the page has one for this input. */
export function formatDiagnostic(
  { text, option, code }: PageDiagnostic,
  input: Pick<PageInput, "kind" | "route">,
): { text: string; fieldId?: string } {
  if (option === undefined) return { text };
  const sentence = /[.?]$/.test(text) ? text : `${text}.`;
  if (applies(option, input)) {
    const { label } = OPTIONS[option];
    const hint = option === "accept" && code ? `To accept it, enter ${code} under “${label}”.` : `See “${label}”.`;
    return { text: `${sentence} ${hint}`, fieldId: option };
  }
  const isResourceKey = input.kind === "system" && applies(option, { kind: "rtc", route: "rtc" });
  return { text: isResourceKey ? `${sentence} In this JSON, "${option}" is a key of the resource.` : text };
}
