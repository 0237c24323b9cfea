// Where the package's own files are. This module runs from src/, or from one of the bundles under dist/.

import { readFileSync } from "node:fs";

const ROOT = import.meta.url.replace(/^(.*\/)(src|dist)\/.*$/, "$1");

/** The URL of a file that the build makes, by its path in dist/. */
export function builtFile(path: string): URL {
  return new URL(`dist/${path}`, ROOT);
}

export function version(): string {
  return JSON.parse(readFileSync(new URL("package.json", ROOT), "utf8")).version;
}
