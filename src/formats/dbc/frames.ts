// From a DBC file to a request for one bus.

import { pickDiagnosticContext } from "../../contract/diagnostics.ts";
import { type Fault, RequestError, refusal } from "../../contract/errors.ts";
import { LONGEST_NAME } from "../../contract/models.ts";
import type { SystemRequest, SystemResource, SystemTask } from "../../contract/system.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { parseDecimal } from "../decimal.ts";
import { kindOfText } from "../file-kind.ts";
import type { Hints } from "../hints.ts";
import { type Attribute, Database, EXTENDED, type Message } from "./database.ts";
import { findNodes } from "./nodes.ts";
import { createPeriodWarnings, periodsOf } from "./periods.ts";
import { addStartDelays } from "./start-delays.ts";
import { dbcError } from "./statements.ts";

type BusOptions = Pick<SystemResource, "bitRate" | "dataBitRate" | "assumedPeriod"> &
  Pick<SystemRequest, "offsets"> & { /** In ms. */ queuingJitter?: string };

export interface DbcReading {
  request: SystemRequest;
  warnings: RaisedWarning[];
  hints: Hints;
  /** The same error, with the lines of the file in the place of pointers. */
  locate(error: RequestError): RequestError;
}

const BUS = "can";
const NO_FRAME = "VECTOR__INDEPENDENT_SIG_MSG";

export function readDbc(text: string, options: BusOptions, mostFrames: number): DbcReading {
  const kind = kindOfText(text);
  if (kind && kind !== "YAML") throw refusal("invalid-dbc", "", `this is ${kind}, and not a DBC file`);
  const database = new Database(text, mostFrames);
  const messages = database.messages.filter(({ name }) => name !== NO_FRAME);
  if (messages.length === 0) throw dbcError(1, "the file has no frame: no line starts with BO_");
  const nodes = findNodes(messages, database);
  const tasks = messages.map(
    (message, index): SystemTask => ({
      ...frameOf(message, database, options.dataBitRate !== undefined),
      node: nodes[index],
      jitter: options.queuingJitter,
    }),
  );

  const warnings: RaisedWarning[] = [];
  const hints = addStartDelays(tasks, messages, database, options.offsets);
  const rateOf = (attribute: Attribute, option: string): number | undefined => {
    const value = database.valueOf(attribute);
    const rate = database.numberOf(attribute);
    if (!value || rate === undefined) return undefined;
    if (parseDecimal(rate).exponent < 0 || Number(rate) > 1e9)
      throw dbcError(value.line, `${attribute} must be a whole number of bit/s, up to 10⁹`);
    if (value.isDefault)
      warnings.push({
        code: "bit-rate-default",
        detail: `${rate} bit/s is only the file's default for ${attribute}. Set "${option}" to the rate of the bus.`,
        line: value.line,
        option,
        assumedValue: rate,
      });
    return Number(rate);
  };
  const bitRate = options.bitRate ?? rateOf("Baudrate", "bitRate");
  if (bitRate === undefined) {
    throw refusal(
      "invalid-request",
      "/bitRate",
      'the file names no bit rate: set the option "bitRate" (--bit-rate) to the rate of the bus in bit/s',
    );
  }
  const dataBitRate =
    options.dataBitRate ?? (tasks.some(({ fd }) => fd) ? rateOf("BaudrateCANFD", "dataBitRate") : undefined);
  warnings.push(
    ...fdWarnings(messages, tasks, database, dataBitRate !== undefined),
    ...createPeriodWarnings(messages, tasks, database),
  );
  const unmarked = messages.filter(({ id }) => id > 2047 && id < EXTENDED).map(({ name }) => name);
  if (unmarked.length > 0) {
    warnings.push({
      code: "extended-assumed",
      detail: `These identifiers are above 2047 but not marked as extended, and are taken to be: ${listNames(unmarked)}.`,
      tasks: unmarked,
    });
  }
  if (options.queuingJitter === undefined) {
    warnings.push({
      code: "jitter-unknown",
      detail:
        'A DBC file holds no queuing jitter, so none is assumed. A node that queues its frames late makes the results worse. Set "queuingJitter" to the longest such delay.',
      option: "queuingJitter",
      assumedValue: "0",
    });
  }

  const locate = (fault: Fault): Fault => {
    const [, index, key] = /^\/(?:tasks\/(\d+)|resources\/0)\/(\w+)/.exec(fault.pointer ?? "") ?? [];
    if (key === undefined) return fault;
    if (key === "jitter") return { pointer: "/queuingJitter", option: "queuingJitter", detail: fault.detail };
    return index === undefined
      ? { ...fault, pointer: `/${key}` }
      : { ...pickDiagnosticContext(fault), line: messages[Number(index)].line, detail: `${key}: ${fault.detail}` };
  };
  return {
    request: {
      unit: "ms",
      resources: [{ name: BUS, kind: "can", bitRate, dataBitRate, assumedPeriod: options.assumedPeriod }],
      tasks,
    },
    warnings,
    hints,
    locate: ({ code, errors }) => new RequestError(code, errors.map(locate).filter(isFirstOfOption)),
  };
}

/** A bad `queuingJitter` is a fault of every frame, and is reported once. */
function isFirstOfOption({ option }: Fault, index: number, faults: readonly Fault[]): boolean {
  return option === undefined || faults.findIndex((fault) => fault.option === option) === index;
}

function isMarkedFd(message: Message, database: Database): boolean {
  return /FD$|^1[45]$/i.test(database.valueOf("VFrameFormat", message)?.text ?? "");
}

/** With `mayBeFd`, a frame of 9 to 64 bytes is an FD frame even without its mark. */
function frameOf(message: Message, database: Database, mayBeFd: boolean): SystemTask {
  const { name, line, bytes } = message;
  const id = message.id % EXTENDED;
  const format = database.valueOf("VFrameFormat", message)?.text ?? "";
  // J1939 sends a longer message in several classic frames.
  const couldBeFd =
    bytes > 8 && bytes <= 64 && !/J1939|NMEA|ISO.?(11783|BUS)/i.test(format + database.valueOf("ProtocolType")?.text);
  const fd = isMarkedFd(message, database) || (mayBeFd && couldBeFd);
  if (id >= 2 ** 29) throw dbcError(line, `the identifier of ${quote(name)} has more than 29 bits`);
  if (bytes > (fd ? 64 : 8)) {
    const way = couldBeFd
      ? ' If it is a CAN FD frame, set the option "dataBitRate", or say so in its VFrameFormat'
      : "";
    throw dbcError(
      line,
      `${quote(name)} has ${bytes} bytes, which take several frames, and transport protocols are not analysed.${way}`,
      couldBeFd ? "dataBitRate" : undefined,
    );
  }
  const longName = database.valueOf("SystemMessageLongSymbol", message)?.text.slice(0, LONGEST_NAME);
  const brs = !/^(0|no|false|off)$/i.test(database.valueOf("CANFD_BRS", message)?.text ?? "");
  const frame = { name, resource: BUS, id, bytes, extended: message.id > 2047, fd, brs };
  return { ...frame, ...(longName && { longName }), ...periodsOf(message, database) };
}

function fdWarnings(
  messages: readonly Message[],
  frames: readonly SystemTask[],
  database: Database,
  hasDataRate: boolean,
): RaisedWarning[] {
  const warnings: RaisedWarning[] = [];
  const unmarked = messages
    .filter((message, i) => frames[i].fd && !isMarkedFd(message, database))
    .map(({ name }) => name);
  if (unmarked.length > 0) {
    const detail = `These have more than 8 bytes but are not marked as CAN FD frames, and are taken to be: ${listNames(unmarked)}.`;
    warnings.push({ code: "fd-assumed", detail, tasks: unmarked });
  }
  if (!hasDataRate && frames.some(({ fd, brs }) => fd && brs)) {
    const detail =
      'CAN FD frames switch to a data rate that the file does not name, so they are taken to stay at the nominal one. For lower times, set "dataBitRate".';
    warnings.push({ code: "data-rate-assumed", detail, option: "dataBitRate" });
  }
  return warnings;
}
