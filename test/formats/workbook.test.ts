import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { forAll, int } from "../support/property.ts";
import { COMMAND } from "../support/service.ts";
import { solveTable, workbookOf } from "../support/tables.ts";

const HEADER = ["name", "wcet", "period", "jitter"];
const withJitter = (cell) => workbookOf({ Tasks: [HEADER, ["a", 1, 90, cell]] });
const latencies = (file, options) => solveTable(file, options).tasks.map(({ latency }) => latency);

test("a number is read as stored, to 15 digits, whatever the text around it", () => {
  assert.deepEqual(latencies(withJitter({ xml: "><v>0.30000000000000004</v>" })), [1.3]);
  assert.deepEqual(latencies(withJitter({ xml: "><f>B2/8</f><v>1.25E-1</v>" })), [1.125]);
  assert.deepEqual(latencies(workbookOf({ Tasks: [HEADER, ["a", 1.125, 90, "0,5"]] })), [1.625]);
  assert.deepEqual(latencies(withJitter({ xml: ' t="str"><f>""</f><v></v>' })), [1]);
});

test("a number's format says what it is", () => {
  const read = (format, value, header = "jitter (ms)") => {
    const rows = [
      ["wcet (us)", "period (s)", header],
      [1, 900, { xml: ` s="1"><v>${value}</v>` }],
    ];
    return latencies(workbookOf({ Tasks: rows }, "", [format]))[0] - 1;
  };
  for (const format of ["0", "#,##0.00", "0.0E+00", "0.0;[Red]-0.0", "@", "0.0_)", "# ?/?"])
    assert.equal(read(format, 2.25), 2250);
  assert.deepEqual([read('0.0 "ms"', 2.25, "jitter"), read("0\\ \\µ\\s", 300, "jitter")], [2250, 300]);
  for (const format of ["mm:ss.000", "[s].0", "h:mm:ss"]) assert.equal(read(format, 1.5 / 86_400, "jitter"), 1_500_000);
  for (const [format, cause] of [
    ["0%", /percentage/],
    ["d-mmm", /date/],
    ['0.0,"ms"', /format/],
    ['[<1000]0 "us";0.0, "ms"', /format/],
    ['0 "min"', /format/],
    ['0" /s"', /format/],
  ])
    assert.throws(() => read(format, 2), { line: 2, column: 3, message: cause });
});

const createFormattedWorkbook = (format) =>
  workbookOf(
    {
      Tasks: [
        ["wcet (ms)", "period (ms)"],
        [{ xml: ' s="1"><v>25</v>' }, 900],
      ],
    },
    "",
    [format],
  );

// These display the stored 25 as 2.5, .025, 25000, 250, 0.025, 2,5, 125 and 0.
for (const format of ["0\\.0", '#"."000" ms"', '0"000"', "0\\0", '"0."000', '0","0', '"1"0', "0,,"])
  test(`a cell whose format ${format} scales the number is rejected`, () =>
    assert.throws(() => solveTable(createFormattedWorkbook(format)), { line: 2, column: 1, message: /format/ }));

for (const format of [
  "00000",
  "#,###",
  "#.##",
  ".00",
  "???.???",
  "#\\ ###\\ ##0",
  "##0.0E+0",
  "# ??/??",
  "+0;-0",
  "[Blue]0",
  "[$-409]0.0",
  "#,##0_);(#,##0)",
  '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)',
  '#,##0.00" ms"',
  '0.0E+0" ms"',
  'General" ms"',
])
  test(`a cell with the format ${format} is read as stored`, () => {
    const { verdict, tasks, warnings } = solveTable(createFormattedWorkbook(format));
    assert.deepEqual([verdict, tasks[0].latency, warnings], ["schedulable", 25, []]);
  });

test("a conditional format with a unit is refused where it applies", () => {
  const within = (range) => {
    const rule = `<conditionalFormatting sqref="${range}"><cfRule dxfId="0"/></conditionalFormatting>`;
    return latencies(
      workbookOf(
        {
          Tasks: [
            [...HEADER, "stack"],
            ["a", 1, 90, 2, 5],
          ],
        },
        rule,
        ['0 "ms"'],
      ),
    );
  };
  assert.deepEqual(within("E2 B3:B9"), [3]);
  for (const range of ["D2", "A9 C1:D5", "D:D"]) assert.throws(() => within(range), /conditional format/);
});

test("a merged cell holds for every task that it spans", () => {
  const file = workbookOf(
    { Tasks: [HEADER, ["a", 1, 90, 5], ["b", "≤1", "≥90", ""]] },
    '<mergeCells><mergeCell ref="D2:D3"/></mergeCells>',
  );
  assert.deepEqual(latencies(file), [6, 7]);
});

test("an error, and a formula without a value, are refused with their place", () => {
  assert.throws(() => solveTable(withJitter({ xml: ' t="e"><v>#DIV/0!</v>' })), {
    line: 2,
    column: 4,
    message: /"#DIV\/0!".*sheet "Tasks"/,
  });
  for (const xml of ["><f>B2</f>", "><f>B2</f><v/>"]) {
    assert.throws(() => solveTable(withJitter({ xml })), {
      line: 2,
      column: 4,
      message: /no stored value/,
    });
  }
});

test("the only sheet with a task table is read, and of several one is chosen", () => {
  const sheets = { Notes: [["Budget"]], A: [HEADER, ["a", 1, 9]] };
  assert.deepEqual(latencies(workbookOf(sheets)), [1]);
  const two = workbookOf({ ...sheets, B: [HEADER, ["b", 2, 9]] });
  assert.throws(() => solveTable(two), { option: "sheet", message: /"A", "B"/ });
  assert.deepEqual(latencies(two, { sheet: "B" }), [2]);
  assert.throws(() => solveTable(two, { sheet: "C" }), {
    option: "sheet",
    message: /"Notes", "A", "B"/,
  });
});

test("one that inflates past the limit is refused under a small heap, also if it lies about its size", () => {
  const bomb = workbookOf({ Tasks: [HEADER] }, " ".repeat(100 * 2 ** 20));
  const liar = Buffer.from(bomb);
  const size = bomb.lastIndexOf("xl/s0.xml") - 22;
  liar.writeUInt32LE(1000, size);
  for (const [input, cause] of [
    [bomb, /inflates past MAX_BODY_BYTES/],
    [liar, /damaged/],
  ]) {
    const { status, stderr } = spawnSync(process.execPath, ["--max-old-space-size=64", COMMAND, "rtc", "-"], {
      input,
      encoding: "utf8",
    });
    assert.match(stderr, cause);
    assert.equal(status, 2);
  }
});

test("a damaged workbook gives its answer or a refusal", () => {
  const file = withJitter(2);
  return forAll(fc.tuple(int(4, file.length - 1), int(0, 255), fc.boolean()), 400, ([at, byte, cut]) => {
    const changed = Buffer.from(file).fill(byte, at, at + 1);
    try {
      assert.deepEqual(latencies(cut ? file.subarray(0, at) : changed), [3]);
    } catch (error) {
      if (error.name !== "RequestError") throw error;
    }
  });
});
