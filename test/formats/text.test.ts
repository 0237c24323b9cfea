import assert from "node:assert/strict";
import { test } from "node:test";
import iconv from "iconv-lite";
import { solveTable } from "../support/tables.ts";

const tableOf = (names) => `name,wcet,period\n${names.map((name) => `${name},1,100\n`).join("")}`;
const namesIn = ({ tasks }) => tasks.map(({ name }) => name);

for (const [encoding, ...lists] of [
  [
    "Windows-1251",
    ["Датчик", "Управление", "Журнал"],
    ["Мотор", "Связь"],
    ["Датчик", "Журнал"],
    ["задача1", "задача2"],
  ],
  ["GBK", ["传感器", "控制", "日志"], ["任务一", "任务二"], ["抖动"], ["电机", "CAN收发"]],
  ["Shift_JIS", ["センサー", "制御", "ログ"], ["通信", "表示"], ["モータ"]],
  ["EUC-KR", ["센서", "제어", "로그"], ["모터", "통신"], ["작업1", "작업2"]],
  ["Windows-1252", ["Kühler", "Größe"], ["Tâche", "été"], ["ação", "a – b"]],
]) {
  test(`names in ${encoding} are detected, and the warning says so`, () => {
    for (const names of lists) {
      const response = solveTable(iconv.encode(tableOf(names), encoding));
      assert.deepEqual(namesIn(response), names);
      const [{ code, option, assumedValue }] = response.warnings;
      assert.deepEqual([code, option, assumedValue], ["encoding-assumed", "encoding", encoding]);
    }
  });
}

test("a stray byte spares the rest of a UTF-8 file, and a stray µ stays one", () => {
  const parts = ["name,wcet (", [0xb5], "s),period (ms)\nKühler,5,1\nДатчик,5,1\n"];
  const response = solveTable(Buffer.concat(parts.map((part) => Buffer.from(part))));
  assert.deepEqual(
    [namesIn(response), response.unit, response.warnings[0].code],
    [["Kühler", "Датчик"], "us", "encoding-assumed"],
  );
});

test("the option encoding settles it", () => {
  const file = iconv.encode(tableOf(["Měření"]), "cp1250");
  const response = solveTable(file, { encoding: "cp1250" });
  assert.deepEqual([namesIn(response), response.warnings], [["Měření"], []]);
  assert.throws(() => solveTable(file, { encoding: "klingon" }), {
    code: "invalid-request",
    option: "encoding",
  });
});
