// The page's script. It is bundled for the browser, so it imports only what needs nothing of Node.

import type { Problem } from "../contract/errors.ts";
import { PICTURE_WIDTHS } from "../contract/limits.ts";
import type { PlacementResponse } from "../contract/placement.ts";
import { describeFault } from "../contract/wording.ts";
import { sortUnresolvedFirst } from "../formats/assumptions.ts";
import { EXAMPLES } from "./examples.ts";
import { queryFor, resetFields, showField, showFieldsFor } from "./form.ts";
import { bodyOf, curlCommand, inputOf, type PageInput, type Route, textOf } from "./input.ts";
import { formatDiagnostic, type PageDiagnostic } from "./messages.ts";
import { type ReportRow, reportOf, reportPlacement, type ShownAnswer } from "./report.ts";
import { byId, offer, showChoice, showCommand, showErrors, showOverview, showReport } from "./view.ts";

const TYPING_PAUSE_MS = 400;
/** More than a scroll bar takes. */
const REDRAWN_AFTER_PX = 40;

const table = byId<HTMLTextAreaElement>("table");
const example = byId<HTMLSelectElement>("example");
const tableRoute = byId<HTMLSelectElement>("route");
const file = byId<HTMLInputElement>("file");
const key = byId<HTMLInputElement>("key");
const summary = byId("summary");
const results = byId("results");

/** What was last analysed, so that the pictures match the results even after the text was edited. */
let analysed: { input: PageInput; query: Record<string, string>; byTyping: boolean };
let opened: File[] = [];
let chosen: string | undefined;
let pending = new AbortController();
let typing: number | undefined;
/** The options that the example came with, less those that the user has set since. */
let exampleOptions = new Set<string>();
let drawnWidth = 0;

function urlOf(path: string, query: Record<string, string>): URL {
  const url = new URL(analysed.input.route + path, location.href);
  url.search = String(new URLSearchParams({ ...analysed.query, ...query }));
  return url;
}

/** The body of a successful answer, unless a newer analysis has taken the place of this one. */
async function post(url: URL, accept = "*/*"): Promise<string | undefined> {
  const { signal } = pending;
  const { mediaType } = analysed.input;
  const headers = {
    accept,
    ...(mediaType && { "content-type": mediaType }),
    ...(key.value && { authorization: `Bearer ${key.value.trim()}` }),
  };
  try {
    const response = await fetch(url, { method: "POST", headers, body: bodyOf(analysed.input), signal });
    const text = await response.text();
    if (response.ok) return signal.aborted ? undefined : text;
    showProblem(JSON.parse(text));
  } catch {
    if (!signal.aborted) showProblem({ detail: "The service did not answer." });
  }
  return undefined;
}

/** A picture for this page: as wide as its column, and without the warnings that stand above it. */
function pictureUrl(name: string, query: Record<string, string> = {}): URL {
  drawnWidth = columnWidth();
  return urlOf(`/${name}`, { ...query, width: String(drawnWidth), bare: "true" });
}

function columnWidth(): number {
  return Math.max(PICTURE_WIDTHS.least, byId("form").clientWidth);
}

/** Shows the field of each diagnostic's option. Returns their texts, and the first of those fields. */
function explain(diagnostics: readonly PageDiagnostic[]): { texts: string[]; asked: HTMLElement | undefined } {
  const formatted = diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, analysed.input));
  const fields = formatted.flatMap(({ fieldId }) => (fieldId ? byId(fieldId) : []));
  for (const field of fields) showField(field, true);
  return { texts: formatted.map(({ text }) => text), asked: fields.at(0) };
}

function showProblem({ status, detail, errors }: Partial<Problem> & Pick<Problem, "detail">): void {
  const { texts, asked } =
    status === 401
      ? { texts: [`This service needs ${key.value ? "another" : "an"} API key.`], asked: key }
      : explain(errors?.map((fault) => ({ text: describeFault(fault), option: fault.option })) ?? [{ text: detail }]);
  showErrors(texts);
  if (results.hidden) summary.textContent = "";
  if (asked) showField(asked, true);
  const line = analysed.input.files.length === 1 ? errors?.[0]?.line : undefined;
  table.setAttribute("aria-invalid", String(line !== undefined));
  // Someone who is typing keeps the cursor.
  if (analysed.byTyping) return;
  if (asked) asked.focus();
  else if (line !== undefined) {
    const lines = table.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    table.focus();
    table.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  }
}

async function choose(row: ReportRow): Promise<void> {
  chosen = row.name;
  showChoice(row);
  const timeline = analysed.input.route === "rtc" ? await post(pictureUrl("timeline", { task: row.name })) : undefined;
  if (timeline && chosen === row.name) showChoice(row, timeline);
}

async function analyse(byTyping = false): Promise<void> {
  clearTimeout(typing);
  pending.abort();
  pending = new AbortController();
  const input = inputOf(table.value, opened, tableRoute.value as Route);
  showFieldsFor(input, false);
  showField(tableRoute, input.kind === "table");
  analysed = { input, query: queryFor(input), byTyping };
  showErrors([]);
  results.hidden = true;
  table.removeAttribute("aria-invalid");
  Object.assign(summary, { textContent: "Analysing…", className: "" });
  if (input.mediaType && input.files.length > 1)
    return showProblem({ detail: "Open one file at a time. Only an integer program may have several." });
  const asksForLess: Record<string, string> = /"report"\s*:\s*"verdict"/.test(table.value) ? { report: "all" } : {};
  const hasDeadlines = ["rtc", "system", "placement"].includes(input.route);
  const url = urlOf("", {
    ...(input.route === "rtc" && { ...asksForLess, margins: "true" }),
    ...(input.route === "placement" && { margins: "true" }),
  });
  // The picture takes an analysis of its own, which need not wait for this one.
  const overview = hasDeadlines ? post(pictureUrl("overview"), "image/svg+xml") : undefined;
  const text = await post(url);
  if (text !== undefined) await showAnswer(text, url, overview);
}

function analyseAfterPause(): void {
  clearTimeout(typing);
  typing = setTimeout(analyse, TYPING_PAUSE_MS, true);
}

async function showAnswer(text: string, url: URL, overview?: Promise<string | undefined>): Promise<void> {
  const { input, query } = analysed;
  const { signal } = pending;
  const answer: ShownAnswer = JSON.parse(text);
  const report = input.route === "placement" ? reportPlacement(answer as PlacementResponse) : reportOf(answer);
  const warnings = sortUnresolvedFirst(answer.warnings).map(({ code, detail, option }) => ({
    text: detail,
    code,
    option,
  }));
  const columns = "columns" in answer && answer.columns?.map(({ header, field }) => `“${header}” as ${field}`);
  byId("read").textContent = columns ? `Read: ${columns.join(", ")}.` : "";
  showOverview(undefined);
  showChoice(undefined);
  showReport(report, explain(warnings).texts, choose);
  showCommand(curlCommand(input, url, key.value !== ""), input.files);
  offer("get-json", new File([text], "result.json"));
  byId("get-csv").hidden = input.route !== "rtc";
  // Reading the text drops the mark by which a spreadsheet knows UTF-8.
  byId("get-csv").onclick = () => download("result.csv", post(url, "text/csv"), "\ufeff");
  const encoding = query.encoding ?? answer.warnings.find(({ code }) => code === "encoding-assumed")?.assumedValue;
  if (opened.length === 1 && encoding) table.value = await textOf(opened[0], encoding);
  const picture = await overview;
  if (signal.aborted) return;
  // At a time limit, the picture's own search may have ended on another placement.
  if ("tasks" in answer || answer.status !== "time-limit") showOverview(picture);
  if (!("tasks" in answer)) return;
  const lowest = answer.tasks.map(({ rank }) => rank).reduce((at, rank, i, ranks) => (rank > ranks[at] ? i : at), 0);
  const { rows } = report;
  const row =
    rows.find(({ name }) => name === chosen) ?? rows.find(({ verdict }) => verdict !== "schedulable") ?? rows[lowest];
  if (row) await choose(row);
}

async function download(name: string, answer: Promise<string | undefined>, prefix = ""): Promise<void> {
  const text = await answer;
  if (text !== undefined) offer("download", new File([prefix, text], name)).click();
}

async function open(files: readonly File[], preset: Record<string, string> = {}): Promise<void> {
  // A .dec has no last line of its own, so it goes last.
  const ordered = files.toSorted((a, b) => Number(/\.dec$/i.test(a.name)) - Number(/\.dec$/i.test(b.name)));
  const texts = await Promise.all(ordered.map((each) => textOf(each)));
  opened = ordered;
  chosen = undefined;
  table.value = texts.includes("")
    ? ""
    : texts.map((text, i) => (i + 1 < texts.length ? text.replace(/\n?$/, "\n") : text)).join("");
  table.placeholder = `${files.map(({ name }) => name).join(", ")} is no text, so it cannot be edited here.`;
  setOptions(preset);
  await analyse();
}

function setOptions(preset: Record<string, string>): void {
  tableRoute.value = preset.route ?? "rtc";
  resetFields(preset);
  exampleOptions = new Set(Object.keys(preset));
}

/** The user's own options suit the next version of a table. An example's do not, and no assumption is checked for it yet. */
function onNewText(): void {
  for (const id of [...exampleOptions, "accept"]) byId<HTMLInputElement>(id).value = id === "route" ? "rtc" : "";
  exampleOptions.clear();
}

async function openExample(): Promise<void> {
  if (!example.value) return;
  const { files, options: preset } = EXAMPLES[example.value];
  const names = files.map((path) => path.replace(/.*\//, ""));
  await open(
    await Promise.all(names.map(async (name) => new File([await (await fetch(`examples/${name}`)).blob()], name))),
    preset,
  );
}

function openOwn(files: FileList | null | undefined): void {
  if (!files?.length) return;
  example.value = "";
  void open([...files]);
}

example.append(...Object.keys(EXAMPLES).map((name) => new Option(name)), new Option("Your own", ""));
example.addEventListener("change", openExample);
file.addEventListener("change", () => openOwn(file.files));
// The picker names only a file that is still the input, and the same one may be opened again.
for (const [target, event] of [
  [file, "click"],
  [example, "change"],
  [table, "input"],
  [document, "drop"],
] as const)
  target.addEventListener(event, () => Object.assign(file, { value: "" }));
for (const select of document.querySelectorAll("select:not(#example)"))
  select.addEventListener("change", () => analyse());
for (const field of byId("options").querySelectorAll("input")) field.addEventListener("input", analyseAfterPause);
byId("form").addEventListener("input", ({ target }) => exampleOptions.delete((target as HTMLElement).id));
table.addEventListener("beforeinput", () => {
  if (table.selectionEnd - table.selectionStart === table.value.length) onNewText();
});
table.addEventListener("input", () => {
  opened = [];
  example.value =
    table.placeholder =
    byId<HTMLInputElement>("encoding").value =
    byId<HTMLInputElement>("sheet").value =
      "";
  analyseAfterPause();
});
window.addEventListener("resize", () => {
  if (!results.hidden && Math.abs(columnWidth() - drawnWidth) > REDRAWN_AFTER_PX) analyseAfterPause();
});
table.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) void analyse();
});
byId("more").addEventListener("click", () => showFieldsFor(analysed.input, true));
// A picture that leaves the page takes its warnings along.
byId("get-overview").addEventListener("click", () => download("overview.svg", post(urlOf("/overview", {}))));
byId("get-timeline").addEventListener("click", () =>
  download("timeline.svg", post(urlOf("/timeline", { task: chosen ?? "" }))),
);
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  void analyse();
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (event.dataTransfer?.files.length) event.preventDefault();
  openOwn(event.dataTransfer?.files);
});
void openExample();
