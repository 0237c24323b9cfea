import { chardet, iconv } from "./libraries.ts";

const HAN = /^[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]+$/;
/** The code pages that are told apart, with the words that each must give. On a tie the earlier one wins. */
const CODE_PAGES: [name: string, detected: string, word: RegExp][] = [
  ["Windows-1251", "windows-1251", /^(([А-ЯЁІЇЄ]?[а-яёіїє]{2,})+|[А-ЯЁІЇЄ]+|[а-я№«»–—])$/],
  ["Shift_JIS", "Shift_JIS", /^[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+$/],
  ["EUC-KR", "EUC-KR", /^[\uac00-\ud7a3]+$/],
  ["GBK", "GB18030", HAN],
  ["Big5", "Big5", HAN],
];
/** What the detector gives to any text that merely decodes. */
const NO_EVIDENCE = 10;
const WESTERN = "Windows-1252";
const SAMPLE_LENGTH = 4000;

/** The code page of a file that is not Unicode, from its bytes as Latin-1. */
export function guessCodePage(raw: string): string {
  // Digits and English headers would drown the few names, so only the words with other bytes are looked at.
  const words = (raw.slice(0, 2 ** 20).match(/[\x80-\xff][\x40-\xff]*/g) ?? []).join(" ").slice(0, SAMPLE_LENGTH);
  // Western words have their accents one or two at a time. The other bytes here start Japanese kana.
  if (!/([\x80-\xff])(?!\1\1)[\x80-\xff]{2}|[\x81-\x83\x8d\x8f\x90]/.test(words)) return WESTERN;
  const sample = Buffer.from(`${words} `.repeat(Math.ceil(SAMPLE_LENGTH / words.length)), "latin1");
  const confidence = new Map(
    chardet()
      .analyse(sample)
      .map((match) => [match.name as string, match.confidence]),
  );
  const fitting = CODE_PAGES.filter(([name, , word]) => {
    const others =
      iconv()
        .decode(Buffer.from(words, "latin1"), name)
        .match(/\P{ASCII}+/gu) ?? [];
    return others.filter((each) => word.test(each)).length >= 0.8 * others.length;
  });
  const evidenceFor = (name: string): number => Math.max(NO_EVIDENCE, confidence.get(name) ?? 0);
  return fitting.sort(([, a], [, b]) => evidenceFor(b) - evidenceFor(a)).at(0)?.[0] ?? WESTERN;
}
