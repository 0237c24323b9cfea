import { tableOptions } from "../../contract/tables.ts";
import { readTaskTable } from "../../formats/table/task-table.ts";
import { readTableFile } from "../../formats/table-file.ts";
import { readingOf, tableFormats } from "../timing/tables.ts";

export const TASK_TABLES = tableFormats(
  (file, options, limits) => {
    const table = readTableFile(file, options, limits, (layouts, faults) =>
      readTaskTable(layouts, options, limits.maxItems, faults),
    );
    return readingOf(table.request, table, options);
  },
  tableOptions,
  "name,wcet,period,jitter\nsensor,15,65,8\ncontrol,7,30,5\nlogger,13,50,25\n",
);
