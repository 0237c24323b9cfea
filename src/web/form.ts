// The fields for the options: which are in view, and the query string that they amount to.

import type { PageInput } from "./input.ts";
import { applies, OPTIONS } from "./options.ts";
import { byId } from "./view.ts";

type Field = HTMLInputElement | HTMLSelectElement;

const fields = Object.entries(OPTIONS).map(([id, { label, choices, placeholder = "" }]): Field => {
  const field = choices
    ? document.createElement("select")
    : Object.assign(document.createElement("input"), { placeholder, size: Math.max(12, placeholder.length) });
  field.append(...Object.entries(choices ?? {}).map(([value, text]) => new Option(text, value)));
  field.id = id;
  const element = Object.assign(document.createElement("label"), { hidden: true });
  element.append(label, field);
  byId("options").append(element);
  return field;
});

export function showField(field: HTMLElement, isShown: boolean): void {
  (field.parentElement as HTMLElement).hidden = !isShown;
}

/** Hides what does not apply. Of the rest it shows all, or what is common, filled in, or in view already. */
export function showFieldsFor(input: PageInput, all: boolean): void {
  const isFile = input.kind === "table" || input.kind === "dbc";
  for (const field of fields) {
    const isWanted = all || OPTIONS[field.id].isCommon || field.value !== "" || !field.parentElement?.hidden;
    showField(field, applies(field.id, input) && isWanted);
    // JSON may give the option itself, and its default then does not hold.
    const unset = OPTIONS[field.id].choices?.[""];
    if (unset && field.firstChild) field.firstChild.textContent = isFile ? unset : "From the input";
  }
}

export function queryFor(input: PageInput): Record<string, string> {
  const given = fields.filter(({ id, value }) => applies(id, input) && value.trim() !== "");
  return Object.fromEntries(given.map(({ id, value }) => [id, value.trim()]));
}

/** The options of one input say nothing about the next. */
export function resetFields(preset: Record<string, string>): void {
  for (const field of fields) {
    field.value = preset[field.id] ?? "";
    showField(field, false);
  }
}
