import type { Static } from "typebox";
import * as Type from "typebox";
import { flag } from "./common.ts";
import { PICTURE_WIDTHS } from "./limits.ts";

/** What every picture takes. */
export const PictureOptions = Type.Object({
  width: Type.Optional(
    Type.Integer({
      minimum: PICTURE_WIDTHS.least,
      maximum: PICTURE_WIDTHS.most,
      placeholder: "px",
      description: `A picture's width. Its text keeps its size. Default: ${PICTURE_WIDTHS.usual}.`,
    }),
  ),
  bare: flag("Leaves the warnings out of a picture, for a page that shows them itself."),
});
export type PictureOptions = Static<typeof PictureOptions>;

export const TimelineOptions = Type.Object({
  task: Type.Optional(Type.String({ description: "The task to draw. Default: the one of lowest priority." })),
  ...PictureOptions.properties,
});
export type TimelineOptions = Static<typeof TimelineOptions>;
