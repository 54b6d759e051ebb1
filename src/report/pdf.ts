// Plots as vector PDF, without a browser.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { buffer } from "node:stream/consumers";
import PDFDocument from "pdfkit";
import drawSvg from "svg-to-pdfkit";
import { type Plot, plotSvg } from "./plot.js";

/** Plots of one size on one page, in rows from the top left. */
export interface Figure {
  readonly title: string;
  readonly columns: number;
  readonly panelWidth: number;
  readonly panelHeight: number;
  readonly panels: readonly Plot[];
  /** A line of explanation under the title. */
  readonly caption?: string;
}

const HEADING_HEIGHT = 52;
/** Viewers refuse larger pages, so a long figure goes on over several. */
const MAX_PAGE_POINTS = 14_400;

let fontBytes: Buffer | undefined;

/** The PDF's built-in fonts would silently drop Å, Ω and ². */
function font(): Buffer {
  fontBytes ??= readFileSync(createRequire(import.meta.url).resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"));
  return fontBytes;
}

export function figurePdf({ title, caption, columns, panelWidth, panelHeight, panels }: Figure): Promise<Buffer> {
  const document = new PDFDocument({ autoFirstPage: false, font: "", info: { Title: title, Creator: "Mobilis" } });
  document.registerFont("text", font());
  const perPage = columns * Math.floor((MAX_PAGE_POINTS - HEADING_HEIGHT) / panelHeight);
  for (let first = 0; first < panels.length; first += perPage) {
    const onPage = panels.slice(first, first + perPage);
    const size = [columns * panelWidth, HEADING_HEIGHT + Math.ceil(onPage.length / columns) * panelHeight];
    document.addPage({ size, margin: 0 }).font("text").fillColor("#1c2430");
    document.fontSize(15).text(title, 14, 10, { lineBreak: false });
    if (caption) document.fontSize(10).text(caption, 14, 32, { lineBreak: false });
    for (const [index, panel] of onPage.entries()) {
      const svg = plotSvg({ ...panel, width: panelWidth, height: panelHeight }).source;
      const [x, y] = [(index % columns) * panelWidth, HEADING_HEIGHT + Math.floor(index / columns) * panelHeight];
      drawSvg(document, svg, x, y, {
        width: panelWidth,
        height: panelHeight,
        assumePt: true,
        fontCallback: () => "text",
      });
    }
  }
  document.end();
  return buffer(document);
}
