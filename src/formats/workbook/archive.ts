// A workbook is a zip archive of XML parts.

import type { IZipEntry } from "adm-zip";
import { Parser } from "saxen";
import { RequestError, refusal } from "../../contract/errors.ts";
import { admZip } from "../libraries.ts";
import { decodeUnicode } from "../text.ts";

const MOST_PARTS = 10_000;
const DEEPEST = 64;

/** Element names come without their namespace. */
export interface Visitor {
  open?(name: string, attribute: (key: string) => string | undefined): void;
  text?(text: string): void;
  close?(name: string): void;
}

export function damaged(cause: string): RequestError {
  return refusal("invalid-table", "", `the workbook is damaged: ${cause}`);
}

function guarded<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof RequestError) throw error;
    throw damaged("it is cut off, or a part of it is not what its directory says");
  }
}

export class Archive {
  private readonly parts: Map<string, IZipEntry>;
  private readonly mostBytes: number;
  private inflated = 0;

  /** All that is read of it may inflate to `mostBytes`. */
  constructor(bytes: Uint8Array, mostBytes: number) {
    const AdmZip = admZip();
    const zip = guarded(() => new AdmZip(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
    if (zip.getEntryCount() > MOST_PARTS)
      throw refusal("limit-exceeded", "", `the workbook has more than ${MOST_PARTS} parts`);
    this.parts = new Map(
      guarded(() => zip.getEntries()).map((entry) => [entry.entryName.replaceAll("\\", "/").toLowerCase(), entry]),
    );
    this.mostBytes = mostBytes;
  }

  has(path: string): boolean {
    return this.parts.has(path.toLowerCase());
  }

  visit(path: string, visitor: Visitor): void {
    const part = this.parts.get(path.toLowerCase());
    if (part === undefined) throw damaged("a part of it is missing");
    // The library inflates no further than the declared size, so a false one cannot get past this.
    this.inflated += Math.max(part.header.size, part.header.compressedSize);
    if (this.inflated > this.mostBytes) {
      throw refusal(
        "limit-exceeded",
        "",
        `the workbook inflates past MAX_BODY_BYTES, which is ${this.mostBytes}: save the one sheet as CSV`,
      );
    }
    const xml = decodeUnicode(guarded(() => part.getData()));
    if (xml === undefined) throw damaged("a part of it is not Unicode");

    const local = (name: string): string => name.slice(name.indexOf(":") + 1);
    let depth = 0;
    new Parser()
      .on("openTag", (name, attributes, decode) => {
        if (++depth > DEEPEST) throw damaged("its XML is nested too deep");
        visitor.open?.(local(name), (key) => {
          const all = attributes();
          const value = all[key] ?? all[Object.keys(all).find((each) => local(each) === key) ?? key];
          return value && decode(value);
        });
      })
      .on("text", (text, decode) => visitor.text?.(decode(text)))
      .on("cdata", (text) => visitor.text?.(text))
      .on("closeTag", (name) => {
        depth--;
        visitor.close?.(local(name));
      })
      .on("error", () => {
        throw damaged("its XML is not well-formed");
      })
      .parse(xml);
  }
}
