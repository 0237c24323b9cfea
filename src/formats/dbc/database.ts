// What a DBC file says of its frames and their attributes. Everything else is passed over.

import { DECIMAL_PATTERN } from "../../contract/common.ts";
import { RequestError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { parseDecimal } from "../decimal.ts";
import { dbcError, type Statement, statementsOf } from "./statements.ts";

export interface Value {
  text: string;
  /** It was quoted, so it is a label and no index into an enumeration. */
  quoted: boolean;
  line: number;
  isDefault: boolean;
}

export interface Message {
  line: number;
  /** As the file has it, with bit 31. */
  id: number;
  name: string;
  bytes: number;
  sender: string | undefined;
  signals: string[];
  /** For each multiplexed signal, the value of the multiplexer with which it is sent, such as "m0". */
  multiplexValues?: Map<string, string>;
}

const OF_FRAMES = [
  "VFrameFormat",
  "CANFD_BRS",
  "GenMsgCycleTime",
  "GenMsgCycleTimeFast",
  "GenMsgDelayTime",
  "GenMsgSendType",
  "GenMsgStartDelayTime",
  "SystemMessageLongSymbol",
] as const;
const OF_THE_BUS = ["Baudrate", "BaudrateCANFD", "ProtocolType"] as const;
const ATTRIBUTES = [...OF_FRAMES, "GenSigSendType", "GenSigCycleTime", ...OF_THE_BUS] as const;
export type Attribute = (typeof ATTRIBUTES)[number];

const BY_NAME = new Map(ATTRIBUTES.map((name) => [`"${name.toLowerCase()}`, name]));
/** The bit that marks an identifier of 29 bits. */
export const EXTENDED = 2 ** 31;
const DECIMAL = new RegExp(DECIMAL_PATTERN);
/** The name of an attribute that may say how often a frame is sent. */
const CYCLE_TIME = /cycle_?time/i;
const NO_NODE = /^Vector__XXX$/i;
const WHOLE = /^\d{1,10}$/;

export class Database {
  readonly messages: Message[] = [];
  /** The attributes that the file defines or gives a value. */
  readonly mentioned = new Set<Attribute>();
  /** The first value other than 0 of each attribute that is not read and whose name suggests a cycle time. */
  readonly unreadCycleTimes = new Map<string, { line: number }>();
  /** It matters only where offsets are read. */
  startDelayError: RequestError | undefined;
  private readonly furtherSenders = new Map<number, string[]>();
  private readonly values = new Map<string, Value>();
  private readonly labels = new Map<Attribute, string[]>();

  constructor(text: string, mostFrames: number) {
    for (const statement of statementsOf(text)) {
      this.take(statement);
      if (this.messages.length > mostFrames)
        throw new RequestError("limit-exceeded", [
          { line: statement.line, detail: `there are more than ${mostFrames} frames` },
        ]);
    }
  }

  /** An attribute's value, or else its default. Of an enumeration it is the label, if the file has one. */
  valueOf(attribute: Attribute, message?: Message, signal?: string): Value | undefined {
    // Some tools leave the mark of an extended identifier out of its attributes.
    const unmarked = message && message.id >= EXTENDED + 2048 ? message.id - EXTENDED : undefined;
    const own = (id: number | undefined): Value | undefined =>
      this.values.get(`${attribute} ${id ?? ""} ${signal ?? ""}`);
    const value =
      own(message?.id) ?? (unmarked === undefined ? undefined : own(unmarked)) ?? this.values.get(attribute);
    const label =
      value && !value.quoted && WHOLE.test(value.text) ? this.labels.get(attribute)?.[Number(value.text)] : undefined;
    return value && label !== undefined ? { ...value, text: label } : value;
  }

  /** Undefined for 0, which a DBC file writes for what it does not have. */
  numberOf(attribute: Attribute, message?: Message, signal?: string): string | undefined {
    const value = this.valueOf(attribute, message, signal);
    if (value === undefined || value.text === "") return undefined;
    if (!DECIMAL.test(value.text) || parseDecimal(value.text).sign)
      throw dbcError(value.line, `${attribute} must be a number from 0 up, not ${quote(value.text)}`);
    return parseDecimal(value.text).digits ? value.text : undefined;
  }

  sendersOf({ id, sender }: Message): string[] {
    const further = [id, id % EXTENDED].flatMap((each) => this.furtherSenders.get(each) ?? []);
    return [...new Set([sender ?? [], further].flat())].filter((node) => !NO_NODE.test(node));
  }

  private take(statement: Statement): void {
    const { line, tokens } = statement;
    const [keyword] = tokens;
    if (buriesFrame(tokens)) {
      throw dbcError(
        line,
        "a frame stands in or after this statement that does not start a line with BO_ and its identifier",
      );
    }
    // The list of keywords at the top has each on a line of its own.
    if (tokens.length === 1 && keyword !== "BO_") return;
    if (keyword === "BO_") this.messages.push(messageOf(statement));
    else if (keyword === "SG_") this.takeSignal(statement);
    else if (keyword === "BO_TX_BU_") this.takeSenders(statement);
    else if (keyword === "BA_DEF_") this.takeDefinition(statement);
    else if (keyword === "BA_DEF_DEF_" || keyword === "BA_") this.takeValue(statement);
  }

  private takeSignal({ tokens: [, name, indicator = ""] }: Statement): void {
    const message = this.messages.at(-1);
    if (message === undefined) return;
    message.signals.push(name);
    const [multiplexValue] = /^m\d+/.exec(indicator) ?? [];
    if (multiplexValue) message.multiplexValues = (message.multiplexValues ?? new Map()).set(name, multiplexValue);
  }

  private takeSenders({ tokens: [, id, ...rest] }: Statement): void {
    const senders = this.furtherSenders.get(Number(id)) ?? [];
    for (const word of rest) if (word !== ":" && word !== ",") senders.push(word);
    this.furtherSenders.set(Number(id), senders);
  }

  private takeDefinition({ tokens }: Statement): void {
    const at = tokens.findIndex((word) => word.startsWith('"'));
    const attribute = BY_NAME.get(tokens[at]?.toLowerCase());
    if (attribute) this.mentioned.add(attribute);
    if (!attribute || tokens[at + 1] !== "ENUM") return;
    this.labels.set(
      attribute,
      tokens
        .slice(at + 2)
        .filter((word) => word !== ",")
        .map(unquoted),
    );
  }

  private takeValue({ line, tokens: [keyword, name, ...rest] }: Statement): void {
    const attribute = BY_NAME.get(`"${unquoted(name).toLowerCase()}`);
    if (
      !attribute &&
      CYCLE_TIME.test(name) &&
      /[1-9]/.test(rest.at(-1) ?? "") &&
      !this.unreadCycleTimes.has(unquoted(name))
    )
      this.unreadCycleTimes.set(unquoted(name), { line });
    // A node may have a bit rate of its own, which is not the bus's.
    if (!attribute || rest[0] === "BU_" || rest[0] === "EV_") return;
    this.mentioned.add(attribute);
    const isDefault = keyword === "BA_DEF_DEF_";
    const owner = isDefault ? [] : ownerOf(attribute);
    if (rest.length !== owner.length + 1 || (owner.length > 0 && (rest[0] !== owner[0] || !WHOLE.test(rest[1])))) {
      this.refuse(attribute, line, `this must read ${[keyword, `"${attribute}"`, ...owner, "value"].join(" ")};`);
      return;
    }
    const text = rest[owner.length];
    const key = isDefault
      ? attribute
      : `${attribute} ${owner.length > 0 ? Number(rest[1]) : ""} ${owner.length > 2 ? rest[2] : ""}`;
    const value = { text: unquoted(text), quoted: text.startsWith('"'), line, isDefault };
    const before = this.values.get(key);
    const isOtherValue = before?.quoted === value.quoted && before.text !== value.text;
    if (isOtherValue && Number(before.text) !== Number(value.text))
      this.refuse(attribute, line, `${attribute} has another value in line ${before.line}: keep one`);
    this.values.set(key, value);
  }

  /** Only where the attribute can change a time. */
  private refuse(attribute: Attribute, line: number, detail: string): void {
    if (attribute === "GenMsgStartDelayTime") this.startDelayError ??= dbcError(line, detail);
    else if (attribute !== "ProtocolType" && attribute !== "SystemMessageLongSymbol") throw dbcError(line, detail);
  }
}

/** Whether a frame's definition stands within the statement, where it would go unread. */
function buriesFrame(tokens: readonly string[]): boolean {
  const startsFrame = (word: string, at: number): boolean =>
    at > 0 && /^BO_?$/i.test(word) && WHOLE.test(tokens[at + 1]) && tokens[at + 3] === ":";
  const startsDamagedFrame = (word: string, at: number): boolean =>
    /^BO_?\d*$/i.test(word) && tokens.slice(at + 2, at + 4).includes(":") && /\d/.test(word + tokens[at + 1]);
  return tokens.some(startsFrame) || (tokens[0] !== "BO_" && tokens.some(startsDamagedFrame));
}

/** The words that stand between an attribute's name and its value. */
function ownerOf(attribute: Attribute): string[] {
  if (OF_THE_BUS.some((each) => each === attribute)) return [];
  return attribute.startsWith("GenSig") ? ["SG_", "id", "signal"] : ["BO_", "id"];
}

function unquoted(word: string): string {
  return word.replace(/^"/, "").trim();
}

function messageOf({ line, tokens: [, id = "", name, colon, bytes = "", sender] }: Statement): Message {
  if (!WHOLE.test(id) || Number(id) >= 2 ** 32)
    throw dbcError(line, `a frame's identifier must be a decimal number of 32 bits, not ${quote(id)}`);
  if (colon !== ":" || name.startsWith('"')) throw dbcError(line, "a frame must read BO_ id name: bytes sender");
  if (!WHOLE.test(bytes))
    throw dbcError(line, `the length of ${quote(name)} must be a whole number of bytes, not ${quote(bytes)}`);
  return { line, id: Number(id), name, bytes: Number(bytes), sender, signals: [] };
}
