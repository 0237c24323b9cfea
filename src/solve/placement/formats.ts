import { wholeTableOptions } from "../../contract/tables.ts";
import { readPlacementTable } from "../../formats/table/placement-table.ts";
import { readTableFile } from "../../formats/table-file.ts";
import { readingOf, tableFormats } from "../timing/tables.ts";
import { kindsNamedBy } from "./options.ts";

export const PLACEMENT_TABLES = tableFormats(
  (file, options, limits) => {
    const table = readTableFile(file, options, limits, (layouts, faults) =>
      readPlacementTable(layouts, { ...options, kinds: kindsNamedBy(options) }, limits.maxItems, faults),
    );
    return readingOf(table.request, table, options);
  },
  wholeTableOptions,
  "name,wcet,period\nvision,12,33\ngyro,0.2,1\nplanner,30,50\n",
);
