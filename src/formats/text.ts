import { isUtf8 } from "node:buffer";
import { refusal } from "../contract/errors.ts";
import { quote } from "../contract/wording.ts";
import { guessCodePage } from "./code-page.ts";
import { HEAD_LENGTH } from "./file-kind.ts";
import { iconv } from "./libraries.ts";

/** The encoding that a byte-order mark, or the zero bytes between ASCII characters, give away. */
function wideEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0 && b === 0 && (c === 0xfe || c === 0) && d) return "utf-32be";
  if (c === 0 && d === 0 && ((a === 0xff && b === 0xfe) || (a && b === 0))) return "utf-32le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return "utf-16be";
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return "utf-16le";
  return undefined;
}

export interface Decoded {
  text: string;
  /** What the file was taken for, if nothing said so. */
  assumed?: { encoding: string; description: string };
}

/**
 * A file's text, without a byte-order mark. What is not Unicode is read in the declared `charset`. Failing that, a
 * guess is made and reported. Digits and separators are the same in all code pages.
 */
export function decodeText(bytes: Uint8Array, charset?: string): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const unicode = decodeUnicode(buffer);
  if (unicode !== undefined) return { text: unicode };
  // A mark of UTF-8 before bytes that are none is still no part of the text.
  const unmarked = buffer.subarray(buffer.toString("latin1", 0, 3) === "\xef\xbb\xbf" ? 3 : 0);
  if (charset !== undefined && !/^utf/i.test(charset) && iconv().encodingExists(charset))
    return { text: iconv().decode(unmarked, charset) };
  const raw = unmarked.toString("latin1");
  if (isMostlyUtf8(raw))
    return {
      text: decodeDamagedUtf8(raw),
      assumed: { encoding: "UTF-8", description: "UTF-8, with its stray bytes as Windows-1252" },
    };
  const encoding = guessCodePage(raw);
  return { text: iconv().decode(unmarked, encoding), assumed: { encoding, description: encoding } };
}

/** Undefined unless it is UTF-8, UTF-16 or UTF-32. */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const wide = wideEncoding(buffer.subarray(0, 4));
  if (wide) return iconv().decode(buffer, wide);
  return isUtf8(buffer) ? buffer.toString().replace(/^\ufeff/, "") : undefined;
}

/** The text in the encoding that the caller insists on. Only a byte-order mark of UTF-8 overrules it. */
export function decodeAs(bytes: Uint8Array, encoding: string): Decoded {
  const name: string = encoding;
  if (!iconv().encodingExists(encoding) || /^(hex|base64|binary)$/i.test(name)) {
    throw refusal(
      "invalid-request",
      "/encoding",
      `${quote(name)} is not a known encoding; some are utf-8, cp1252, cp1251, gbk, shift_jis and euc-kr`,
    );
  }
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  if (marked || /^utf-?8$/i.test(name))
    return { text: decodeUnicode(bytes) ?? decodeDamagedUtf8(Buffer.from(bytes).toString("latin1", marked ? 3 : 0)) };
  return { text: iconv().decode(Buffer.from(bytes), encoding) };
}

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** Other encodings form such sequences by chance, but seldom whole words of them. */
function isMostlyUtf8(raw: string): boolean {
  const words = raw.slice(0, 2 ** 20).match(/[\x80-\xff]+/g) ?? [];
  const strays = words.map((word) => word.replace(UTF8_SEQUENCE, "").length);
  const whole = words.reduce(
    (sum, word, i) => sum + (strays[i] === 0 || word.length > 6 * strays[i] ? word.length : 0),
    0,
  );
  return whole >= 2 * strays.reduce((sum, count) => sum + count, 0);
}

/** A stray byte is not dropped: without its µ, "µs" would be seconds. */
function decodeDamagedUtf8(raw: string): string {
  const strays = iconv().decode(Buffer.from(Array.from({ length: 128 }, (_, byte) => 128 + byte)), "windows-1252");
  return raw.replace(new RegExp(`((?:${UTF8_SEQUENCE.source}){1,1000})|[\\x80-\\xff]`, "g"), (bytes, valid) =>
    valid ? Buffer.from(bytes, "latin1").toString() : strays[bytes.charCodeAt(0) - 128],
  );
}

/** As much of a file's text as tells its kind. */
export function headOf(bytes: Uint8Array): string {
  return decodeText(bytes.subarray(0, HEAD_LENGTH)).text;
}
