// From what the user gave to a request: which problem it is, its body, and the same as a curl command.

import { kindOfInput } from "../formats/file-kind.ts";

export type Route = "rtc" | "system" | "placement" | "mixing-set" | "4block";

/** What decides which options apply. A JSON request goes by its route. */
export type InputKind = Route | "table" | "dbc";

export interface PageInput {
  kind: InputKind;
  route: Route;
  /** Undefined for the files of a program, which go as a form. */
  mediaType: string | undefined;
  files: File[];
}

type Sending = [InputKind, mediaType: string | undefined, ending: string];

const FILES = {
  dbc: ["dbc", "application/x-dbc", "dbc"],
  program: ["4block", undefined, "txt"],
  workbook: ["table", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "xlsx"],
  table: ["table", "text/csv", "csv"],
} satisfies Record<string, Sending>;

/** The keys that tell a JSON request's route. The first that has one is it. */
const JSON_ROUTES: [Route, string[]][] = [
  ["system", ["resources"]],
  ["mixing-set", ["capacities"]],
  ["4block", ["bricks"]],
  ["placement", ["processors", "cores", "objective", "together", "apart"]],
];

function kindOf(text: string, names: readonly string[]): Sending {
  const kind = kindOfInput(text, names);
  if (kind !== "json") return FILES[kind];
  const has = (key: string): boolean => new RegExp(`"${key}"\\s*:`).test(text);
  const route = JSON_ROUTES.find(([, keys]) => keys.some(has))?.[0] ?? "rtc";
  return [route, "application/json", "json"];
}

/** Files that were opened go as they are, so that the service can tell their encoding. A pasted program is parted at each end. */
export function inputOf(text: string, opened: readonly File[], tableRoute: Route): PageInput {
  const [kind, mediaType, ending] = kindOf(
    text,
    opened.map(({ name }) => name),
  );
  const texts = mediaType ? [text] : text.split(/(?<=^(?:ENDATA|End)[ \t]*\n)/im).filter((part) => /\S/.test(part));
  const pasted = texts.map((part, i) => new File([part], `input${texts.length > 1 ? i + 1 : ""}.${ending}`));
  // A browser would change these characters in a download, and the curl command would not find the file.
  const renamed = opened.map((file) => new File([file], file.name.replace(/["*:<>?\\|]/g, "_")));
  const route = kind === "table" ? tableRoute : kind === "dbc" ? "system" : kind;
  return { kind, route, mediaType, files: opened.length > 0 ? renamed : pasted };
}

export function bodyOf({ mediaType, files }: PageInput): Blob | FormData {
  if (mediaType) return files[0];
  const form = new FormData();
  for (const file of files) form.append("file", file);
  return form;
}

export function curlCommand({ mediaType, files }: PageInput, url: URL, needsKey: boolean): string {
  const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;
  const body = mediaType
    ? [`-H ${quoted(`Content-Type: ${mediaType}`)}`, `--data-binary ${quoted(`@${files[0].name}`)}`]
    : files.map(({ name }) => `-F ${quoted(`file=@${JSON.stringify(name)}`)}`);
  return [`curl -s ${quoted(url.href)}`, ...(needsKey ? ['-H "Authorization: Bearer $API_KEY"'] : []), ...body].join(
    " \\\n  ",
  );
}

/** For the text area alone. Empty for a file that is no text. */
export async function textOf(file: File, encoding = "windows-1252"): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || second === 0;
  const wide = little ? "utf-16le" : (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : undefined;
  let text = new TextDecoder(wide).decode(bytes);
  try {
    if (!wide && text.includes("\ufffd")) text = new TextDecoder(encoding).decode(bytes);
  } catch {
    // The browser does not know that encoding, so the text stays as it is.
  }
  return text.includes("\u0000") ? "" : text;
}
