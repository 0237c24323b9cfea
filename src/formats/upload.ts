// Several files in one body, and files that are compressed.

import { refusal } from "../contract/errors.ts";
import { quote } from "../contract/wording.ts";
import { HEAD_LENGTH } from "./file-kind.ts";
import { zlib } from "./libraries.ts";

export interface NamedFile {
  name?: string;
  bytes: Uint8Array;
}

const MOST_FILES = 3;

/** The parts of a multipart/form-data body (RFC 7578), all of which must be named `file`. */
export function uploadedFiles(body: Uint8Array): NamedFile[] {
  const buffer = Buffer.from(body.buffer, body.byteOffset, body.length);
  const broken = (detail: string): Error => refusal("invalid-request", "", detail);
  const opening = /(?:^|\r\n)(--[^\r\n]{0,69}\S)[ \t]*\r\n/.exec(buffer.toString("latin1", 0, 4096));
  if (!opening) throw broken("the body is not multipart/form-data, or has no part");
  const delimiter = `\r\n${opening[1]}`;
  const files: NamedFile[] = [];
  for (let at = opening.index + opening[0].length - 2; buffer.toString("latin1", at, at + 2) !== "--"; ) {
    const headersEnd = buffer.indexOf("\r\n\r\n", at);
    const end = buffer.indexOf(delimiter, at, "latin1");
    if (headersEnd < 0 || end < headersEnd) throw broken("the multipart body is cut short");
    const headers = buffer.toString("utf8", at, Math.min(headersEnd, at + 4096));
    const parameter = (key: string): string | undefined =>
      new RegExp(`; ?${key}=(?:"([^"]*)"|([^;\\s]*))`, "i").exec(headers)?.slice(1).find(Boolean);
    const field = parameter("name") ?? "";
    if (field !== "file")
      throw broken(`every part must be named "file", not ${quote(field)}; options go in the query string`);
    if (files.push({ name: parameter("filename"), bytes: buffer.subarray(headersEnd + 4, end) }) > MOST_FILES)
      throw broken(`there are more than ${MOST_FILES} files`);
    at = end + delimiter.length;
  }
  return files;
}

function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** The files without their compression. Inflating stops as soon as they pass `mostBytes` together. */
export function inflated(files: readonly NamedFile[], mostBytes: number): NamedFile[] {
  let room = mostBytes;
  return files.map(({ name, bytes }) => {
    const label = name ? quote(name) : "a file";
    let plain: Uint8Array | undefined;
    try {
      plain = isGzip(bytes) ? zlib().gunzipSync(bytes, { maxOutputLength: Math.max(1, room) }) : bytes;
    } catch (error) {
      if (!(error instanceof RangeError))
        throw refusal("invalid-request", "", `${label} is compressed with gzip, but damaged or cut short`);
    }
    if (plain === undefined || plain.length > room)
      throw refusal("body-too-large", "", `with ${label} uncompressed, the files pass the limit of ${mostBytes} bytes`);
    room -= plain.length;
    return { name, bytes: plain };
  });
}

/** One file without its compression, if it has any. */
export function plainBytes(bytes: Uint8Array, mostBytes: number): Uint8Array {
  return isGzip(bytes) ? inflated([{ bytes }], mostBytes)[0].bytes : bytes;
}

/** As much of a file as tells its kind. Nothing, if its compression is damaged. */
export function plainHead(bytes: Uint8Array): Uint8Array {
  if (!isGzip(bytes)) return bytes;
  try {
    return zlib().gunzipSync(bytes.subarray(0, HEAD_LENGTH), { finishFlush: zlib().constants.Z_SYNC_FLUSH });
  } catch {
    return bytes.subarray(0, 0);
  }
}
