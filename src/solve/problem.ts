// What a problem tells the rest of the service. Routes, the OpenAPI document, jobs and commands are made from this.

import type { TObject, TSchema } from "typebox";
import type { RequestError } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import type { ColumnRead } from "../contract/tables.ts";
import type { RaisedWarning, Warning } from "../contract/warnings.ts";
import type { Budget } from "../core/budget.ts";
import type { Hints } from "../formats/hints.ts";
import type { NamedFile } from "../formats/upload.ts";
import type { Input } from "./solver.ts";

/** Options from a query string or a command line, checked against their schema. */
export type Options = Record<string, unknown>;

/** What a file adds to the answer. */
export interface Notes {
  unit?: string;
  columns?: ColumnRead[];
  warnings: RaisedWarning[];
}

export interface Answer extends Notes {
  status: string;
}

/** A file's content, as the request that JSON would have given. */
export interface Reading {
  request: object;
  notes: Notes;
  hints?: Hints;
  /** The options that it has read in the file's terms, as a request has them. */
  options?: Options;
  /** The same error, with places in the file for pointers into the request. */
  locate(error: RequestError): RequestError;
  /** The answer in the file's own terms, where the request has others. */
  restate?(answer: Answer): Answer;
  /** What the file has that the request has no place for. */
  leftOut?: string;
}

export interface UploadedFile {
  bytes: Uint8Array;
  /** As its content type declares it. */
  charset?: string;
  /** From the command line, for a format of several files. Over HTTP the bytes hold them all. */
  parts?: NamedFile[];
}

/** A kind of file that a problem reads besides JSON. */
export interface Format {
  name: string;
  /** For messages, as in "a task table". */
  noun: string;
  /** The first is the one that the OpenAPI document shows. */
  mediaTypes: readonly string[];
  schema: TSchema;
  /** The options that only this format takes. */
  optionKeys: readonly string[];
  /** Whether a file on the command line is of this kind. */
  claims(fileName: string, bytes: Uint8Array): boolean;
  /** For a format of several files: for each that a file needs beside it, the names that it may have. */
  companionsOf?(fileName: string): string[][];
  read(file: UploadedFile, options: Options, limits: Limits): Reading;
}

/** A response as text other than JSON, chosen by the Accept header or by a flag of its name. */
export interface Output<Response> {
  name: string;
  mediaType: string;
  description: string;
  flagHelp: string;
  write(response: Response): string;
}

/** An SVG, with a route and a flag of its name. */
export interface Picture<Checked> {
  name: string;
  operationId: string;
  summary: string;
  description: string;
  flagHelp: string;
  /** The options that only this picture takes. */
  options: TObject;
  /** Checks those options, and returns what draws. */
  prepare(input: Checked, options: Options, notes: Notes): (budget: Budget) => string;
}

export interface Descriptor<Checked extends Input = Input, Response extends Answer = Answer> {
  /** Its path, its command, and its name in stored jobs. */
  name: string;
  /** Its tag, and its part of operation ids and schema names. Generators make identifiers of it. */
  title: string;
  summary: string;
  description: string;
  request: TSchema;
  response: TSchema;
  example: object;
  /** The options that are flags. A problem with formats takes them in the query string too. */
  options: TObject;
  formats: readonly Format[];
  outputs: readonly Output<Response>[];
  pictures: readonly Picture<Checked>[];

  /** The request with options in the place of its own keys, where that takes more than copying them. */
  withOptions?(request: Record<string, unknown>, options: Options): unknown;
  read(request: unknown, limits: Limits, hints?: Hints): Checked;
  /** Throws what `read` would, where that can cost more than the length of the request bounds. */
  check?(request: unknown, limits: Limits): void;
  answer(input: Checked, budget: Budget): Response | Promise<Response>;
  /** What to tell someone who sent a file, and may not know the defaults. */
  advise?(input: Checked, response: Response, budget: Budget): Warning[];
  /** For a file that is turned into a request: its own warnings, and those that its hints would bring on in a solve. */
  fileWarnings?(input: Checked, own: RaisedWarning[]): Warning[];
  /** Applies the unresolved warnings to the verdicts of a response that has all its warnings. */
  conclude?(response: Response, input: Checked): Response;

  /** The lines for a terminal. */
  describe(response: Response): string[];
  /** The last line there, which comes after the warnings. */
  summarize?(response: Response, input: Checked): string;
  /** A report for a build server, where there are deadlines. */
  junit?(response: Response): string;
  /** For the exit code: the verdict, or else the status. */
  outcome(response: Response): string;
  /** For the metrics. */
  method(response: Response): string;
}
