// The part of the page that shows an answer.

import type { Exact } from "../contract/common.ts";
import type { Report, ReportRow } from "./report.ts";

const MOST_ROWS = 1000;
/** A longer table has its late rows first. */
const SCREENFUL = 16;

export function byId<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Users' text only ever becomes text nodes. */
function create(tag: string, content: Exact | Node, properties: object = {}): HTMLElement {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(content instanceof Node ? content : String(content));
  return element;
}

export function showReport(
  { headline, verdict, header, rows }: Report,
  warnings: readonly string[],
  choose: (row: ReportRow) => void,
): void {
  Object.assign(byId("summary"), { textContent: headline, className: verdict });
  const late = rows.filter((row) => row.verdict && row.verdict !== "schedulable");
  const isLong = rows.length > SCREENFUL;
  const shown = isLong ? [...new Set([...late, ...rows])].slice(0, MOST_ROWS) : rows;
  const cut =
    shown.length < rows.length ? [`The table shows ${MOST_ROWS} of ${rows.length} rows. The download has all.`] : [];
  const reveal = (row: ReportRow): void => {
    choose(row);
    byId("detail").scrollIntoView({ block: "center" });
  };
  byId("warnings").replaceChildren(...[...warnings, ...cut].map((note) => create("li", note)));
  byId("header").replaceChildren(...header.map((title) => create("th", title, { scope: "col" })));
  const rowOf = (row: ReportRow): HTMLElement => {
    const name = row.verdict ? create("button", row.name, { onclick: () => reveal(row) }) : row.name;
    const element = create("tr", create("th", name, { scope: "row" }));
    element.append(
      ...row.cells.map((cell, i) => create("td", cell ?? "–", { className: (i === 0 && row.verdict) || "" })),
    );
    return element;
  };
  byId("rows").replaceChildren(...shown.map(rowOf));
  byId("overview").onclick = ({ target }) => {
    const name = (target as Element).closest("[data-name]")?.getAttribute("data-name");
    const row = rows.find((each) => each.name === name);
    if (row) reveal(row);
  };
  byId("legend").hidden = !rows[0]?.verdict;
  byId("margins").hidden = !header.includes("WCET margin");
  byId("results").hidden = false;
}

/** The picture stands in the page itself, so that its rows can be clicked. The service has escaped all text in it. */
export function showOverview(svg: string | undefined): void {
  const parsed = svg && new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  byId("overview").replaceChildren(...(parsed ? [parsed] : []));
  byId("get-overview").hidden = !svg;
}

export function showChoice(row: ReportRow | undefined, timeline?: string): void {
  for (const button of byId("rows").querySelectorAll("button"))
    button.setAttribute("aria-pressed", String(button.textContent === row?.name));
  byId("detail").textContent = row?.detail ?? "";
  const image = byId<HTMLImageElement>("timeline");
  URL.revokeObjectURL(image.src);
  byId("get-timeline").hidden = !timeline;
  image.alt = timeline ? `Timeline of the worst case of ${row?.name}` : "";
  if (timeline) image.src = URL.createObjectURL(new Blob([timeline], { type: "image/svg+xml" }));
  else image.removeAttribute("src");
}

export function showErrors(messages: readonly string[]): void {
  byId("error").replaceChildren(...messages.map((message) => create("p", message)));
  byId("error").hidden = messages.length === 0;
}

/** Makes a link download the file. */
export function offer(id: string, file: File): HTMLAnchorElement {
  const link = byId<HTMLAnchorElement>(id);
  URL.revokeObjectURL(link.href);
  return Object.assign(link, { href: URL.createObjectURL(file), download: file.name });
}

export function showCommand(command: string, files: readonly File[]): void {
  byId("curl").textContent = command;
  for (const link of byId("inputs").querySelectorAll("a")) URL.revokeObjectURL(link.href);
  byId("inputs").replaceChildren(
    ...files.map((file) => create("a", file.name, { href: URL.createObjectURL(file), download: file.name })),
  );
}
