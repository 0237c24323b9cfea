import { distance } from "fastest-levenshtein";

const LONGEST_QUOTE = 60;

/** A caller's text inside a message: quoted, escaped and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

/** The first few names, and how many more there are. */
export function listNames(names: readonly string[], most = 5): string {
  const shown = names.slice(0, most).map(quote).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}

/** Without the noise that multiplying a double leaves in its last digits. */
export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(14))}%`;
}

export function nearest(word: string, known: readonly string[]): string {
  const typed = word.slice(0, LONGEST_QUOTE).toLowerCase();
  const distances = known.map((candidate) => distance(typed, candidate.slice(0, LONGEST_QUOTE).toLowerCase()));
  return known[distances.indexOf(distances.reduce((least, value) => Math.min(least, value)))];
}

/** The known word that a slip or two of the pen would turn into this one. Short words are close to nothing. */
export function closeTo(word: string, known: readonly string[]): string | undefined {
  const simple = (text: string): string => text.slice(0, LONGEST_QUOTE).toLowerCase().replace(/[_ -]/g, "");
  const sorted = (text: string): string => [...simple(text)].sort().join("");
  const typed = simple(word);
  const candidate = known.find((each) => sorted(each) === sorted(word)) ?? nearest(word, known);
  if (
    sorted(candidate) === sorted(word) ||
    distance(typed, simple(candidate)) <= Math.min(2, Math.floor(typed.length / 3))
  )
    return candidate;
  return known.find(
    (each) =>
      Math.min(typed.length, each.length) >= 4 && (simple(each).startsWith(typed) || typed.startsWith(simple(each))),
  );
}

/** A key as one segment of a JSON Pointer, cut short if it is absurdly long. */
export function pointerSegment(key: string | number): string {
  return `/${String(key).slice(0, 256).replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/** A fault with its place before it. */
export function describeFault({
  pointer,
  line,
  column,
  detail,
}: {
  pointer?: string;
  line?: number;
  column?: number;
  detail: string;
}): string {
  const place = pointer || (line && `line ${line}${column ? `, column ${column}` : ""}`);
  return place ? `${place}: ${detail}` : detail;
}

/** Returns the command-line flag of an option, such as --time-limit-ms for timeLimitMs. */
export function formatFlag(option: string): string {
  return `--${option.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
}
