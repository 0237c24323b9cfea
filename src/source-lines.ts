import { readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { fileURLToPath } from "node:url";
import { builtFile } from "./installation.ts";

/** What follows the folder in a frame. It has no dots but its ending's, so it cannot lead out of that folder. */
const PLACE = /^([\w/\\-]+\.c?js):(\d+):(\d+)/;

/**
 * A stack trace with each place in a bundle turned into its place in the source. Node's own --enable-source-maps would
 * read every map at the start of every process and thread, and this reads them only after a fault.
 */
export function withSourceLines(stack: string): string {
  const folder = fileURLToPath(builtFile(""));
  const maps = new Map<string, SourceMap | undefined>();
  const [head, ...frames] = stack.split(folder);
  const mapped = frames.map((frame) => {
    const [place, file, line, column] = PLACE.exec(frame) ?? [];
    if (place === undefined) return folder + frame;
    if (!maps.has(file)) maps.set(file, readMap(`${folder}${file}.map`));
    const entry = maps.get(file)?.findEntry(Number(line) - 1, Number(column) - 1);
    // The bundler's own lines have an entry without a source.
    if (entry === undefined || !("originalSource" in entry) || !entry.originalSource) return folder + frame;
    const source = entry.originalSource.replace(/^(\.\.\/)+/, "");
    return `${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}${frame.slice(place.length)}`;
  });
  return head + mapped.join("");
}

/** A map that is missing or damaged must not hide the fault that is being reported. */
function readMap(path: string): SourceMap | undefined {
  try {
    return new SourceMap(JSON.parse(readFileSync(path, "utf8")));
  } catch {
    return undefined;
  }
}
