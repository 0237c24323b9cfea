import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { readRtcFile } from "rta-duality";
import { ROOT } from "../support/needs.ts";
import { forAll, int } from "../support/property.ts";
import { solveTable, workbookOf } from "../support/tables.ts";

const KEYS = ["name", "wcet", "period", "deadline", "jitter"];
const HEADERS = {
  name: ["Task", "name"],
  wcet: ["WCET", "C", "Execution time"],
  period: ["Period", "T"],
  deadline: ["Deadline", "D"],
  jitter: ["Release jitter", "J"],
};
const NAMES = ["fan", "Sum filter", "rx_2", "#3", "a|b", "Größe", "x, y", "idle hook"];
const micros = int(1, 99_999);

/** Tasks in microseconds, the order of their columns, and the choices that a writer makes. */
const tables = fc.tuple(
  fc.shuffledSubarray(NAMES, { minLength: 1 }),
  fc.array(fc.record({ wcet: micros, period: micros, deadline: micros, jitter: micros }), { minLength: NAMES.length }),
  fc.shuffledSubarray(KEYS, { minLength: KEYS.length }),
  fc.array(int(0, 999), { minLength: 50 }),
);

/** `write` gets the cells of a table, where a time is {value, unit}, and a function that picks one of its arguments. */
function roundTrip(write) {
  return forAll(tables, 300, ([names, times, keys, choices]) => {
    let turn = 0;
    const pick = (...ways) => ways[choices[turn++ % choices.length] % ways.length];
    const tasks = names.map((name, i) => ({ name, ...times[i] }));
    const timeOf = (value) => pick({ value, unit: "us" }, { value: value / 1000, unit: "ms" });
    const rows = tasks.map((task) => keys.map((key) => (key === "name" ? task.name : timeOf(task[key]))));
    const file = write([keys.map((key) => pick(...HEADERS[key])), ...rows], pick);
    const { request, unit, warnings } = readRtcFile(file, { decimal: "point" });
    const inMicros = (time) => Math.round(time * (unit === "ms" ? 1000 : 1));
    const read = request.tasks.map((task) =>
      Object.fromEntries(KEYS.map((key) => [key, key === "name" ? task.name : inMicros(task[key])])),
    );
    assert.deepEqual([read, warnings], [tasks, []], String(file));
  });
}

const spelled = (cell) => (cell.unit ? `${cell.value} ${cell.unit}` : cell);

test("any tasks come back from separated text", () =>
  roundTrip((rows, pick) => {
    const separator = pick(",", ";", "\t");
    const quoted = (text) => (text.includes(",") ? `"${text}"` : pick(text, `"${text}"`, ` ${text} `));
    const lines = rows.map((cells) => cells.map((cell) => quoted(spelled(cell))).join(separator));
    return [...pick([], ["Timing budget"], ["# draft", ""]), ...lines].join(pick("\n", "\r\n"));
  }));

test("any tasks come back from a Markdown document", () =>
  roundTrip((rows, pick) => {
    const marked = (text) => pick(text, text, `**${text}**`, `\`${text}\``, `_${text}_`, `[${text}](#x)`);
    const lineOf = (cells) => pick("| ", "|", "") + cells.join(pick(" | ", "|")) + pick(" |", "");
    const [header, ...body] = rows.map((cells) =>
      lineOf(cells.map((cell) => marked(spelled(cell).replace("|", "\\|")))),
    );
    const rule = `|${rows[0].map(() => pick("-", ":--", "---:", ":-:")).join("|")}|`;
    const other = () =>
      pick("", "# Design\n\nEach period, and each wcet, was measured.\n", "| Pin | Use |\n|-|-|\n| 4 | LED |\n");
    return [other(), header, rule, ...body, "", other()].join("\n");
  }));

test("any tasks come back from a workbook", () =>
  roundTrip((rows, pick) => {
    const cellOf = (cell) =>
      cell.unit ? pick(spelled(cell), { xml: ` s="${cell.unit === "us" ? 1 : 2}"><v>${cell.value}</v>` }) : cell;
    const sheet = [...pick([], [["Timing budget"], []]), ...rows.map((cells) => cells.map(cellOf))];
    return workbookOf({ ...pick({}, { Notes: [["Draft"]] }), Tasks: sheet }, "", ['0 "µs"', '0.0" ms"']);
  }));

test("a damaged table gives an answer, or a refusal", () => {
  const files = [
    "examples/firmware.csv",
    "test/fixtures/files-odd/annotated-cells.md",
    "test/fixtures/files-odd/withdrawn-row.md",
  ];
  const insertions = ["", '"', ",", "|", "\n", " ", "9", "-", "e999", "~~", "<!--", "```", "#", "(", "<", "\\", "\0"];
  const edits = fc.array(fc.tuple(int(0, 400), int(0, 12), fc.constantFrom(...insertions)), {
    minLength: 1,
    maxLength: 4,
  });
  const texts = files.map((file) => readFileSync(ROOT + file, "utf8"));
  return forAll(
    fc.tuple(fc.constantFrom(...texts), edits, fc.constantFrom("rtc", "system")),
    1500,
    ([file, changes, problem]) => {
      const text = changes.reduce(
        (all, [at, cut, put]) => all.slice(0, at % all.length) + put + all.slice((at % all.length) + cut),
        file,
      );
      try {
        assert.ok(solveTable(text, { priorities: "deadline-monotonic" }, problem).tasks.length > 0);
      } catch (error) {
        if (error.name !== "RequestError") throw error;
        assert.ok(error.errors.length >= 1 && error.errors.length <= 10);
      }
    },
  );
});
