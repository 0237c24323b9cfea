// What a file is: to choose its reader, or to say in a refusal what it is. The page uses this too, so it imports nothing.

/** This much of a text tells whether it is JSON or a DBC file. */
export const HEAD_LENGTH = 4096;

const SIGNATURES: [start: string, kind: string][] = [
  ["\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password"],
  ["%PDF-", "a PDF document"],
  ["\x1f\x8b", "compressed with gzip twice"],
];

function startOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, 8));
}

export function isZip(bytes: Uint8Array): boolean {
  return startOf(bytes).startsWith("PK\x03\x04");
}

export function kindOfBytes(bytes: Uint8Array): string | undefined {
  return SIGNATURES.find(([start]) => startOf(bytes).startsWith(start))?.[1];
}

export function kindOfText(text: string): string | undefined {
  const head = text.slice(0, 20_000).trimStart();
  if (/^<(!doctype html|html|table)/i.test(head)) return "HTML";
  if (/^<[?!\p{L}]/u.test(head) && /<\/|\/>|\?>/.test(head)) return "XML";
  if (/^(\{\s*["}]|\[\s*[[{])/.test(head)) return "JSON";
  const lines = head
    .split(/[\r\n]+/)
    .filter((line) => !/^\s*(#|$)/.test(line))
    .slice(0, 200);
  const keyed = lines.filter((line) =>
    /^---\s*$|^\s*(- +)?\{?["']?[\p{L}\w][\p{L}\w -]{0,80}["']?:(\s|$)|^\s*- /u.test(line.slice(0, 200)),
  );
  return keyed.length >= 2 && keyed.length > 0.7 * lines.length ? "YAML" : undefined;
}

export function isJson(text: string): boolean {
  return /^\s*(\{|\[\s*\{)/.test(text);
}

export function isDbc(text: string, name = ""): boolean {
  return /\.dbc(\.gz)?$/i.test(name) || /^\s*(VERSION\s+"|NS_\s*:|BO_\s+\d)/m.test(text.slice(0, HEAD_LENGTH));
}

export type ProgramFileKind = "MPS" | "LP" | "dec" | "time" | "stoch";

/** In an LP file a comment ends with its line, but \* runs on to a later *\ if no other backslash lies between. */
export const LP_COMMENT = /\\\*[^\\]*\*\\|\\[^\r\n]*/g;

/** Which file of an integer program a text is, by its first words. */
export function kindOfProgram(text: string): ProgramFileKind | undefined {
  const head = text
    .slice(0, 2 ** 20)
    .replace(LP_COMMENT, "")
    .split(/[\r\n]+/);
  const [first = "", second = ""] = head.filter((line) => !/^\s*(\*|$)/.test(line)).map((line) => line.trim());
  if (/^(max|min)(imi[sz]e|imum)?(\s|:|$)/i.test(first)) return "LP";
  if (/^TIME(\s|$)/i.test(first) || /^PERIODS(\s|$)/i.test(second)) return "time";
  if (/^STOCH(\s|$)/i.test(first) || /^(SCENARIOS|INDEP|BLOCKS)(\s|$)/i.test(second)) return "stoch";
  if (/^(NAME|ROWS|OBJSENSE?|OBJNAME)(\s|$)/i.test(first)) return "MPS";
  return /^(PRESOLVED|NBLOCKS|CONSDEFAULTMASTER|BLOCK|MASTERCONSS)(\s|$)/i.test(first) ? "dec" : undefined;
}

const PROGRAM_NAME = /\.(mps|lp|dec|cor|tim|sto)$|(?<!\.(csv|tsv|txt|md|json|dbc|xlsx))\.gz$/i;

/** A table may start with "Name" or "Time" too. */
function isProgram(text: string): boolean {
  return kindOfProgram(text) !== undefined && /^[ \t]*(ROWS|PERIODS|END(ATA)?[ \t]*$)/im.test(text);
}

/** For a refusal by the reader of one kind: what the text is, and what takes it, if it is of another kind. */
export function whereItBelongs(text: string, tried: "table" | "program"): string | undefined {
  if (isDbc(text)) return "a DBC file: give it to the command system, or send it to /system as application/x-dbc";
  if (tried === "table")
    return isProgram(text) ? "an integer program: give it to the command 4block, or send it to /4block" : undefined;
  const isTable = text.startsWith("PK\x03\x04") || /wcet|period|deadline/i.test(text.slice(0, HEAD_LENGTH));
  return isTable && !kindOfText(text) ? "a task table: give it to the command rtc, or send it to /rtc" : undefined;
}

/** For files that come without a route or a command: their joint text, and their names if they have any. */
export function kindOfInput(text: string, names: readonly string[]): "json" | "dbc" | "program" | "workbook" | "table" {
  if (isJson(text)) return "json";
  if (isDbc(text, names[0])) return "dbc";
  if (isProgram(text) || names.some((name) => PROGRAM_NAME.test(name))) return "program";
  return /\.xlsx$/i.test(names[0] ?? "") ? "workbook" : "table";
}
