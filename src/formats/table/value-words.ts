// The words that stand in a cell beside a number, or in its place.

import { words } from "./vocabulary.ts";

/** In a cell's gloss, these may be its unit too. */
export const UNIT_LIKE =
  /^(mins?|minute\w*|hours?|hrs?|days?|clock|jiffies|slots|frames|bits|[xkm]|fps|rpm|percent)$|hertz|se[ck][ou]nd|cycle|tick/;
/** What may stand before a time, or in its gloss. */
export const QUALIFIERS = {
  about: /^(~|≈|∼|ca\.|approx\.?|about)\s*/i,
  atMost: /^(<=?|≤|⩽|max(imum|\.)?|up to|at most|or less|upper bound)\s*/i,
  atLeast: /^(>=?|≥|⩾|min(imum|\.)?|at least|or more|lower bound)\s*/i,
};
/** A gloss of these words leaves a time as certain as it was. */
export const PLAIN_GLOSS = words(
  "measured calculated computed analysed analyzed required budget spec design nominal hard soft firm fixed periodic implicit",
  "worst case wc wcet est estimate estimated",
);
/** From the lowest to the highest. Words of one level are taken for equals. */
export const PRIORITY_WORDS = [
  "idle",
  "lowest",
  "verylow",
  "low",
  "belownormal lowmedium mediumlow",
  "normal medium med mid middle",
  "abovenormal mediumhigh",
  "high",
  "veryhigh",
  "highest critical realtime",
].map((level) => words(level));
/** The numbers are those that kernels use for it. */
export const ANY_PROCESSOR =
  /^(any|all|both|either|auto|floating|global|shared|smp|tbd|tbc)( (cores?|cpus?))?( ?\(.*)?$|^(un|not?[ _-]?)(pin|bound|assigned)|no.?affinity|^(2147483647|4294967295|0x[7f]f{7})$/i;
/** A label without its case and punctuation that is only a processor's number. */
export const PROCESSOR_NUMBER =
  /^(?:cores?|cpus?|cpucore|proc|processors?|pe|hart|p|c|kern|prozessor|coeur|nucleo)?0*(\d+)$/;

export const YES = words("yes y true t 1 full ja oui si sí sim wahr vrai 是");
export const NO = words("no n false f 0 non nein não nao falsch faux 否");
