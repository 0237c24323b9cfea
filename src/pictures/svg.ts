import { type Attributes, element, escapeXml } from "../formats/xml.ts";

export function text(content: string, x: number, y: number, attributes: Attributes = {}): string {
  return element("text", { x, y, ...attributes }, escapeXml(content));
}

export function line(
  x1: number,
  y1: number,
  x2: number,
  y2: number,
  stroke: string,
  attributes: Attributes = {},
): string {
  return element("line", { x1, y1, x2, y2, stroke, ...attributes });
}

/** Roughly, in lower-case Latin letters. */
function widthOf(char: string): number {
  if (char >= "\u2e80") return 2;
  if (/[WMЖШЩЮ]/.test(char)) return 1.7;
  if (/[mw]/.test(char)) return 1.5;
  return /\p{Lu}|\p{Script=Cyrillic}/u.test(char) ? 1.2 : 1;
}

function fitting(chars: readonly string[], most: number): string[] {
  let width = 0;
  return chars.filter((char) => {
    width += widthOf(char);
    return width <= most;
  });
}

/** Shortened to about the width of `most` narrow characters. */
export function clip(content: string, most: number): string {
  const kept = fitting([...content], most);
  return kept.join("") === content ? content : `${kept.slice(0, -1).join("")}…`;
}

/** Shortened in the middle, since long names often differ only at their end. */
export function clipName(name: string, most: number): string {
  if (clip(name, most) === name) return name;
  const [start, end] = [[...name], [...name].reverse()].map((chars) => fitting(chars, (most - 1.5) / 2));
  return `${start.join("")}…${end.reverse().join("")}`;
}

/** Lines of about `length` narrow characters, of which the last shows it if there were more. */
export function wrap(content: string, length: number, mostLines: number): string[] {
  const lines: string[] = [];
  for (let rest = content.trim(); rest !== "" && lines.length <= mostLines; ) {
    const most = fitting([...rest.slice(0, 2 * length + 2)], length).join("");
    const endsWord = most === rest || /\s/.test(rest[most.length]);
    const kept = endsWord ? most : most.replace(/(?<=\S)\s+\S*$/, "");
    lines.push(kept);
    rest = rest.slice(kept.length).trimStart();
  }
  return lines
    .slice(0, mostLines)
    .map((each, i) => (i === mostLines - 1 && lines.length > mostLines ? `${each} …` : each));
}

/** Below this width, names stand above their bars and not beside them. */
export const NARROW = 760;

/** How many characters fit in a width. Bold letters are wider. */
export function charactersIn(width: number, fontSize: number, isBold = false): number {
  return Math.floor(width / (fontSize * (isBold ? 0.63 : 0.56)));
}

export interface LegendEntry {
  width: number;
  /** At its left end and its baseline. */
  draw(x: number, y: number): string;
}

/** Text that is set line below line, between the margins of a picture. */
export class TextColumn {
  readonly elements: string[] = [];
  /** The baseline of the last line. */
  y = 0;
  private readonly left: number;
  private readonly width: number;

  constructor(left: number, width: number) {
    this.left = left;
    this.width = width;
  }

  /** It is cut after about `mostCharacters`. */
  write(
    content: string,
    style: Attributes & { "font-size": number },
    lineHeight: number,
    mostCharacters: number,
  ): void {
    const length = charactersIn(this.width, style["font-size"], style["font-weight"] === "bold");
    for (const each of wrap(content, length, Math.ceil(mostCharacters / length))) {
      this.y += lineHeight;
      this.elements.push(text(each, this.left, this.y, style));
    }
  }

  /** Entries of a legend side by side, in as many lines as they need. */
  flow(entries: readonly LegendEntry[], lineHeight: number): string {
    let x = Number.POSITIVE_INFINITY;
    const drawn = entries.map(({ width, draw }) => {
      if (x + width > this.left + this.width) {
        x = this.left;
        this.y += lineHeight;
      }
      x += width;
      return draw(x - width, this.y);
    });
    return drawn.join("");
  }
}

/** A whole picture around its elements. */
export function picture(width: number, height: number, ink: string, elements: readonly string[]): string {
  const frame = { xmlns: "http://www.w3.org/2000/svg", viewBox: `0 0 ${width} ${height}`, width, height, role: "img" };
  return `${element("svg", { ...frame, "font-family": "sans-serif", "font-size": 12, fill: ink }, elements.join("\n"))}\n`;
}
