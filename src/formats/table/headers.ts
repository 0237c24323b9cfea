// What one header cell means.

import { type HeaderMeaning, meaningOf, resemblance } from "./header-meaning.ts";
import { isUnit, LONGEST_HEADER, spellings, tokens, without } from "./header-words.ts";
import { type Unit, unitOf } from "./units.ts";
import { type Field, KEY_OF_FIELD, OTHER_TOPICS, REMARKS, STATISTICS, TIME_FIELDS } from "./vocabulary.ts";

export interface Header extends HeaderMeaning {
  text: string;
  unit?: Unit;
  /** What stands in the place of a unit but is none that can be converted. */
  otherUnit?: string;
  /** For an unknown column, the field that it may have been meant for. */
  resembles?: Field;
  /** It is a period, and its header says that it is the deadline too. */
  isDeadlineToo?: boolean;
  /** The caller has asked to leave it out. */
  ignored?: boolean;
}

const BRACKETS = /[([][^)\]]*[)\]]/g;
/** A header that is, or ends in, "ignore" or "(ignore)". "Do not ignore" is none. */
const IGNORE_MARKER = /(?<![\p{L}\p{N}]|(?:not|n['’]t|never)[\s_-])ignore$|\(ignore\)$/iu;
const PER_SECOND = /(\/|\bper )\s*s(ec(ond)?)?\b|\bs\^?[-−]1/i;

export function isTimeField(field: Field | undefined): boolean {
  return (TIME_FIELDS as readonly (Field | undefined)[]).includes(field);
}

export function readHeader(text: string): Header {
  if (IGNORE_MARKER.test(text)) return { text, ignored: true };
  if (text.length > LONGEST_HEADER) return { text };
  const both = periodAndDeadline(text);
  if (both) return both;
  const readings = [...new Set(spellings(text))].map((spelling): Header => ({ text, ...interpret(spelling) }));
  const header = readings.find((each) => each.field);
  const isRate = header?.field === "rate" || (header?.field === "period" && /cycles/i.test(text));
  if (isRate && PER_SECOND.test(text)) return { text, field: "rate", fallback: true, otherUnit: "hz" };
  if (isRate && header.unit && /\/|\bper\b/i.test(text))
    return { text, field: "rate", fallback: true, otherUnit: `per ${header.unit}` };
  return header ?? readings.find((header) => header.resembles) ?? readings[0];
}

/** For a header such as "T = D" or "Period/Deadline (ms)". */
function periodAndDeadline(text: string): Header | undefined {
  const sides = text.split(/[=/&]|\band\b/);
  if (sides.length !== 2) return undefined;
  const headers = sides.map(readHeader);
  const fields = headers.map(({ field }) => (field === "p" ? "period" : field));
  const units = new Set(headers.flatMap(({ unit, otherUnit }) => unit ?? otherUnit ?? []));
  if (fields.toSorted().join() !== "deadline,period" || units.size > 1) return undefined;
  const { unit, otherUnit } = headers.find((header) => header.unit ?? header.otherUnit) ?? {};
  return { text, field: "period", unit, otherUnit, isDeadlineToo: true };
}

/** The key of a request that a column of this name would give. */
export function keyMeantBy(word: string): string | undefined {
  const { field } = readHeader(word);
  return field && (KEY_OF_FIELD[field] ?? field);
}

/** The header of a column that the caller names. It keeps the unit of the file's own header. */
export function renamedHeader(name: string, text: string): Header {
  const given = readHeader(name);
  if (given.unit || given.otherUnit || !text) return { ...given, text: text || name, fallback: false };
  if (given.field === "rate" && PER_SECOND.test(text)) return { text, field: "rate", otherUnit: "hz" };
  const spelling = spellings(text)[1];
  const brackets = (spelling.match(BRACKETS) ?? []).filter((bracket) => tokens(bracket).some(isUnit));
  const units = tokens(spelling.replace(BRACKETS, " ")).filter(
    (word, index) => isUnit(word) && (index > 0 || word.length > 1),
  );
  const { unit, otherUnit } = readHeader(["period", ...units, ...brackets].join(" "));
  return { text, field: given.field, unit, otherUnit };
}

/** A header such as "WCET (measured) [ms]", taken apart. */
interface HeaderParts {
  /** The words outside of brackets, without units. */
  name: string[];
  /** The words in brackets, but for a bracket that holds only a unit. */
  notes: string[];
  /** Those of the notes that are no unit. */
  gloss: string[];
  unitWords: string[];
  /** If it has exactly one unit word, and that is one of time. */
  unit: Unit | undefined;
}

interface NamedHeader extends HeaderParts, HeaderMeaning {
  /** The notes are part of what names the field, so they cannot be a unit or a statistic. */
  notesAreRead: boolean;
}

const isStatistic = ({ notes, notesAreRead }: NamedHeader): boolean =>
  !notesAreRead && notes.some((word) => STATISTICS.includes(word));
const isAverage = (header: NamedHeader): boolean =>
  isStatistic(header) && header.notes.some((word) => /^(av|mean)/.test(word));
const hasUnitOrNotes = ({ unitWords, notesAreRead }: NamedHeader): boolean => unitWords.length > 0 || !notesAreRead;

/** When a header names a field and yet holds something else, as "WCET (avg)", "CPU (load)" and "Clock (MHz)" do. */
const HOLDS_SOMETHING_ELSE: Partial<Record<Field, (header: NamedHeader) => boolean>> = {
  wcet: isStatistic,
  rate: isStatistic,
  period: isAverage,
  interarrival: isAverage,
  processor: ({ notes }) => notes.some((word) => OTHER_TOPICS.includes(word)),
  interrupt: hasUnitOrNotes,
  clock: hasUnitOrNotes,
  // A bound on an offset does not say when the task arrives.
  offset: ({ name, gloss }) => [...name, ...gloss].some((word) => /^(max|min|worst|wc$|bound|upper|limit)/.test(word)),
};

/** Reads one spelling in three steps: which field it names, whether it holds that field, and in which unit. */
function interpret(spelling: string): Omit<Header, "text"> {
  const header = withField(partsOfHeader(spelling));
  const { field, fallback, name, gloss } = header;
  if (field === undefined)
    return { resembles: resemblance(name) ?? (gloss.length === 1 ? resemblance(gloss) : undefined) };

  if (HOLDS_SOMETHING_ELSE[field]?.(header)) return {};
  if (!isTimeField(field) && field !== "p" && field !== "lock") return { field, fallback };
  if (isStatistic(header) && field !== "period" && field !== "interarrival") return { resembles: field };

  return { field, fallback, ...unitIn(header) };
}

function partsOfHeader(spelling: string): HeaderParts {
  const outside = tokens(spelling.replace(BRACKETS, " "));
  const brackets = (spelling.match(BRACKETS) ?? []).map((bracket) => without(tokens(bracket), ["in"]));
  const notes = brackets.filter((note) => !(note.length === 1 && isUnit(note[0]))).flat();
  const afterName = outside.filter((word, index) => index > 0 || /^k?hz$/.test(word));
  const unitWords = [...afterName, ...brackets.flat()].filter(isUnit);
  return {
    name: outside.filter((word, index) => index === 0 || !isUnit(word)),
    notes,
    gloss: notes.filter((word) => !isUnit(word)),
    unitWords,
    unit: unitWords.length === 1 ? unitOf(unitWords[0]) : undefined,
  };
}

function withField(parts: HeaderParts): NamedHeader {
  const { name, notes, gloss, unit } = parts;
  const bare = meaningOf(name);
  // An unknown symbol may have a known name as its gloss.
  const glossed = !bare && gloss.join("").length > 3 && name.join("").length <= 2 ? meaningOf(gloss) : undefined;
  // "Period (min)" may be in minutes, unless it has another unit.
  const mayBeMinutes = notes.join() === "min" && !unit;
  const withNotes = mayBeMinutes
    ? undefined
    : (meaningOf([...name, ...gloss]) ?? (glossed && { ...glossed, fallback: true }));
  const header = { ...parts, ...(withNotes ?? bare), notesAreRead: withNotes !== undefined };
  // With a unit, the "burst" of textbooks is a time to execute, and "non-preemptive" is a length and no yes or no.
  if (unit && header.field === "burst") return { ...header, field: "wcet", fallback: true };
  if (unit && header.field === "nonPreemptive") return { ...parts, field: "nonPreemptiveRegion", notesAreRead: true };
  return header;
}

/** Beside a unit any note will do that has no unit of its own, as "(10 ms)" has. Without one, the note may be the unit. */
function unitIn({ notes, notesAreRead, unitWords, unit }: NamedHeader): Pick<Header, "unit" | "otherUnit"> {
  const isHarmless = (word: string): boolean =>
    unit ? !isUnit(word) && !/^\d+\p{L}|^x\d/u.test(word) : REMARKS.includes(word);
  const doubtful = notesAreRead || notes.every(isHarmless) ? [] : notes;
  if (doubtful.length === 0 && (unit || unitWords.length === 0)) return { unit };
  return { otherUnit: [...new Set([...doubtful, ...unitWords])].join(" ") };
}
