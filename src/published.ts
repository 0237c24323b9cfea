// The library's answers, as its callers see them. Within the project a warning's code is one of a list. To a caller it
// is any string, since later releases add codes.

import type { FourBlockResponse as FourBlock } from "./contract/four-block.ts";
import type { MixingSetResponse as MixingSet } from "./contract/mixing-set.ts";
import type { PlacementResponse as Placement } from "./contract/placement.ts";
import type { RtcResponse as Rtc } from "./contract/rtc.ts";
import type { SystemResponse as System } from "./contract/system.ts";
import type { Warning } from "./contract/warnings.ts";
import type { ProgramReading as Reading } from "./formats/programs/read.ts";

type WithAnyCodes<Answer> = {
  [Key in keyof Answer]: Key extends "warnings" ? (Omit<Warning, "code"> & { code: string })[] : Answer[Key];
};

export type RtcResponse = WithAnyCodes<Rtc>;
export type SystemResponse = WithAnyCodes<System>;
export type PlacementResponse = WithAnyCodes<Placement>;
export type MixingSetResponse = WithAnyCodes<MixingSet>;
export type FourBlockResponse = WithAnyCodes<FourBlock>;

/** A program that was read from files. */
export interface ProgramReading extends WithAnyCodes<Omit<Reading, "restate">> {
  /** The response to that request in the files' own terms: with the constant, and with `variables` by name. */
  restate(response: FourBlockResponse): FourBlockResponse;
}
