// Refuses folders that import each other, types included. Biome finds such cycles only among files.
// Within each folder, every subfolder counts as one unit beside the folder's own files.

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";

const IMPORT = /(?:from |import\(?)\s*["`](\.[^"`]*)\.[jt]s["`]/g;

/** For each file or folder, the siblings that it imports, each with one import that shows it. */
function siblingImports(root: string): Map<string, Map<string, string>> {
  const imports = new Map<string, Map<string, string>>();
  const files = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  for (const file of files) {
    for (const [, specifier] of readFileSync(join(root, file), "utf8").matchAll(IMPORT)) {
      const target = join(dirname(file), `${specifier}.ts`);
      const depth = file.split(sep).findIndex((part, i) => part !== target.split(sep)[i]);
      const unitOf = (path: string): string => join(...path.split(sep).slice(0, depth + 1));
      const known = imports.get(unitOf(file)) ?? new Map<string, string>();
      imports.set(unitOf(file), known.set(unitOf(target), `${file} imports ${target}`));
    }
  }
  return imports;
}

const imports = siblingImports(process.argv[2]);
const done = new Set<string>();

function visit(path: readonly string[]): void {
  const unit = path[path.length - 1];
  const cycle = path.slice(path.indexOf(unit));
  if (cycle.length > 1) {
    const steps = cycle.slice(1).map((next, i) => imports.get(cycle[i])?.get(next));
    console.error(`These import each other: ${cycle.slice(1).join(", ")}\n  ${steps.join("\n  ")}`);
    process.exitCode = 1;
  } else if (!done.has(unit)) {
    for (const next of imports.get(unit)?.keys() ?? []) visit([...path, next]);
    done.add(unit);
  }
}

for (const unit of imports.keys()) visit([unit]);
