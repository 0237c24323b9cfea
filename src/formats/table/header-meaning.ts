// Which field the words of a header name, or come close to naming.

import { distance } from "fastest-levenshtein";
import { without } from "./header-words.ts";
import {
  FALLBACK_NAMES,
  FILLERS,
  type Field,
  MAXIMUM,
  MINIMUM,
  NAMES,
  NUMBERING,
  OTHER_TOPICS,
  STATISTICS,
  WATCHED,
} from "./vocabulary.ts";

export interface HeaderMeaning {
  field?: Field;
  /** It has the field only if no other column has. */
  fallback?: boolean;
}

const MEANINGS = new Map<string, HeaderMeaning>();
for (const table of [FALLBACK_NAMES, NAMES]) {
  for (const [field, names] of Object.entries<string[]>(table)) {
    for (const name of names) MEANINGS.set(name, { field: field as Field, fallback: table !== NAMES });
  }
}

function named(words: readonly string[]): HeaderMeaning | undefined {
  const name = words.join("");
  return MEANINGS.get(name) ?? (name.length > 4 ? MEANINGS.get(name.replace(/s$/, "")) : undefined);
}

export function meaningOf(all: readonly string[]): HeaderMeaning | undefined {
  const meaning = plainMeaningOf(all);
  // A count of preemptions is a result.
  if (meaning?.field === "preemptive" && all.includes("preemptions")) return undefined;
  const field = meaning?.field;
  // "Interrupts" may be on or off, and "IRQ level" or "ISR time" is a number.
  if (field === "interrupt" && !all.every((word) => /^(is|interrupt|isr|irq|handler)+$/.test(word))) return undefined;
  const isMaximum = all.some((word) => MAXIMUM.includes(word)) || /^max|max$/.test(all.join(""));
  if ((field === "period" || field === "interarrival") && isMaximum) return { field: "longestGap", fallback: true };
  // "CPU time" is no processor, and "lock time" no lock.
  if (!all.includes("time") && !isMaximum) return meaning;
  if (field === "processor" && !isMaximum) return undefined;
  if (field === "lock") return { field: "criticalSection" };
  return field === "nonPreemptive" ? { field: "nonPreemptiveRegion" } : field === "preemptive" ? undefined : meaning;
}

function plainMeaningOf(all: readonly string[]): HeaderMeaning | undefined {
  const core = without(all, FILLERS);
  const whole = named(all) ?? named(core);
  if (whole) return whole;
  const unqualified = named(without(core, MINIMUM));
  if (unqualified?.field === "interarrival" || unqualified?.field === "period")
    return { ...unqualified, field: "interarrival" };
  if (named(without(core, [...MINIMUM, "best"]))?.field === "wcet") return { field: "bcet", fallback: true };
  const longest = named(without(core, MAXIMUM));
  if (longest) return { ...longest, fallback: true };
  const numbered = named(without(core, NUMBERING));
  if (["processor", "set", "resource", "lock"].includes(numbered?.field ?? "")) return numbered;
  // A name with its symbol, such as "Period T", or with a synonym.
  const [first, second] = core.map((word) => MEANINGS.get(word));
  if (core.length === 2 && first && second) {
    const [letter, word] = first.field === "p" ? [first, second] : [second, first];
    if (letter.field === "p" && (word.field === "period" || word.field === "priority")) return word;
    if (first.field === second.field) return { ...first, fallback: first.fallback || second.fallback };
  }
  // Words that were run together, such as "TASKNAME", "Dmax" and "cpuid".
  const joined = core.join("");
  const bare = joined.replace(
    /^(task|release|relative|max(imum)?|worstcase|min(imum)?(?=inter))|(time|max|(?<=cpu|core|processor|set)id)$/g,
    "",
  );
  return bare.length > 2 || joined === `${bare}max` ? MEANINGS.get(bare) : undefined;
}

/** The field that an unknown header may be a slip of the pen for. */
export function resemblance(all: readonly string[]): Field | undefined {
  if (all.some((word) => OTHER_TOPICS.includes(word))) return undefined;
  const sorted = (word: string): string => [...word].sort().join("");
  const close = (word: string, known: string): boolean => {
    const slips = known.length > 4 && word[0] === known[0] ? 2 : 1;
    const isAnagram = word.length === known.length && sorted(word) === sorted(known);
    return word.includes(known) || isAnagram || distance(word, known) <= slips;
  };
  const watched =
    WATCHED.find((known) => all.includes(known)) ??
    WATCHED.find((known) => [...all, all.join("")].some((word) => close(word, known)));
  const translated = all.find(
    (word) => word.length > 2 && ["deadline", "jitter"].includes(MEANINGS.get(word)?.field ?? ""),
  );
  const meant = MEANINGS.get(watched ?? translated ?? "")?.field;
  if (meant === "preemptive" && all.some((word) => word.startsWith("preemption"))) return undefined;
  return (meant === "wcet" || meant === "period") && all.some((word) => STATISTICS.includes(word)) ? undefined : meant;
}
