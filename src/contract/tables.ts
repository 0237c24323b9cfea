import type { Static } from "typebox";
import * as Type from "typebox";
import { DECIMAL, oneOfWords, open } from "./common.ts";

function text(placeholder: string, description: string): Type.TOptional<Type.TString> {
  return Type.Optional(Type.String({ placeholder, description }));
}

function rate(description: string): Type.TOptional<Type.TString> {
  const expected = "a rate in Hz, such as 1000 or 48MHz";
  return Type.Optional(Type.String({ pattern: `^${DECIMAL}( ?[kMG]?Hz)?$`, placeholder: "Hz", expected, description }));
}

export const tableOptions = {
  processor: text("name", "For a table with several processors: the one to analyse."),
  decimal: Type.Optional(
    oneOfWords(["point", "comma"], "For a table whose numbers read two ways, such as 1.500: its decimal mark."),
  ),
  columns: text(
    "fields",
    "The field of each column of a table, in order, with - for none, as in -,wcet,deadline,period.",
  ),
  ignore: text("columns", "The columns of a table to leave out, by name, with commas between."),
  cycleRate: rate("For a table with times in cycles: the processor's clock, as in 48000000 or 48MHz."),
  tickRate: rate("For a table with times in ticks: the rate of the kernel's tick, as in 1000 or 1kHz."),
  encoding: text("name", "The encoding of a file that is not Unicode, such as cp1251, gbk or shift_jis."),
  set: text("name", "For a table with several task sets: the one to analyse."),
  sheet: text("name", "For a workbook: the sheet to read. Default: the only one that holds a task table."),
};
export type TableOptions = Static<Type.TObject<typeof tableOptions>>;

const { processor: _, ...ofAllProcessors } = tableOptions;
/** For a table whose rows are all read, whatever their processors. */
export const wholeTableOptions = ofAllProcessors;

const ColumnRead = open(
  {
    header: Type.String({ description: "The column's header in the file." }),
    field: Type.String({ description: "The key of the request that it gave, or processor, set or unit." }),
  },
  { title: "ColumnRead", description: "A column of a task table, and what it was read as." },
);
export type ColumnRead = Static<typeof ColumnRead>;

export const columnsRead = Type.Optional(
  Type.Array(ColumnRead, { description: "For a task table: the columns that were read, from the left." }),
);
