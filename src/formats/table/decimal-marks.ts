import type { RaisedWarning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import type { DecimalMark, Quantity } from "./cells.ts";
import { type Place, tableError } from "./fault.ts";

type NumberCell = Pick<Quantity, "readings"> & { place: Place; text: string };

/**
 * "1,500" reads two ways. The caller's option settles that, or else the table's other numbers, or else commas as
 * separators, since those leave the point as the decimal mark.
 */
export function numberReader(
  cells: readonly NumberCell[],
  { separator, decimal }: { separator: string; decimal: DecimalMark | undefined },
  warnings: RaisedWarning[],
): (cell: NumberCell) => string {
  const shown = ([".", ","] as const).filter((mark) =>
    cells.some(({ readings }) => readings[mark] && !readings[mark === "." ? "," : "."]),
  );
  const settled = decimal ?? (shown.length === 1 ? shown[0] : undefined);
  let warned = false;
  return ({ readings, place, text }) => {
    const byPoint = readings["."];
    const byComma = readings[","];
    const chosen = settled
      ? readings[settled]
      : byPoint && byComma && byPoint !== byComma
        ? undefined
        : (byPoint ?? byComma);
    if (chosen !== undefined) return chosen;
    if (decimal)
      throw tableError(place, `${quote(text)} is not a number with ${quote(decimal)} as its decimal mark`, "decimal");
    if (separator !== "," || shown.length > 0 || byPoint === undefined) {
      throw tableError(
        place,
        `${quote(text)} reads two ways, as ${byPoint} or as ${byComma}: set the option "decimal" to point or comma`,
        "decimal",
      );
    }
    if (text.includes(",") && !warned) {
      warned = true;
      const detail = `Commas within numbers are read as grouping thousands, so ${quote(text)} is ${byPoint}. Set "decimal" to point if that is right, and to comma if they are decimal.`;
      warnings.push({ code: "thousands-assumed", detail, ...place, option: "decimal", assumedValue: "point" });
    }
    return byPoint;
  };
}
