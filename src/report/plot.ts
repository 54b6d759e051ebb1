import { type Axis, makeScale } from "./axis.js";
import { html, type Markup } from "./markup.js";

export interface Series {
  /** Shown in the legend. */
  readonly name?: string;
  readonly x: ArrayLike<number>;
  /** A value that is not finite leaves a gap. */
  readonly y: ArrayLike<number>;
  /** Half the height of an error bar, or of a band around a line. */
  readonly yError?: ArrayLike<number>;
  readonly xError?: ArrayLike<number>;
  /** Default `points`. */
  readonly style?: "points" | "line" | "dashed" | "line-points" | "bars";
  readonly color?: string;
  /** Written beside each point. */
  readonly labels?: readonly string[];
  /** Radius of the points in pixels. */
  readonly size?: number;
}

export interface Plot {
  readonly title?: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** In pixels; 560 by 380 by default. */
  readonly width?: number;
  readonly height?: number;
}

/** Okabe and Ito's colours, which readers with a colour deficiency can tell apart. */
export const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"] as const;

const FONT_SIZE = 12;
const CHARACTER_WIDTH = 7;
const LINE_HEIGHT = 18;

interface Frame {
  x(value: number): number;
  y(value: number): number;
  readonly bottom: number;
  readonly barWidth: number;
}

const round = (pixels: number) => Math.round(100 * pixels) / 100;

function drawSeries(series: Series, color: string, frame: Frame): Markup {
  const { style = "points", yError, xError } = series;
  const points = Array.from(series.x, (x, i) => ({ i, x: frame.x(x), y: frame.y(series.y[i]) })).filter(({ x, y }) =>
    Number.isFinite(x + y),
  );
  const offset = (i: number, sign: number) => {
    const y = frame.y(series.y[i] + sign * (yError?.[i] ?? 0));
    return Number.isFinite(y) ? y : frame.bottom;
  };
  const parts: Markup[] = [];
  const isLine = style === "line" || style === "dashed";
  if (yError && isLine) {
    const outline = [
      ...points.map(({ i, x }) => `${x},${offset(i, 1)}`),
      ...points.toReversed().map(({ i, x }) => `${x},${offset(i, -1)}`),
    ];
    parts.push(html`<polygon points="${outline.join(" ")}" fill="${color}" fill-opacity="0.18"/>`);
  }
  if (isLine || style === "line-points") {
    const path = points.map(({ i, x, y }, k) => `${points[k - 1]?.i === i - 1 ? "L" : "M"}${x} ${y}`).join("");
    parts.push(
      html`<path d="${path}" fill="none" stroke="${color}" stroke-width="1.6"${style === "dashed" && html` stroke-dasharray="5 4"`}/>`,
    );
  }
  for (const { i, x, y } of isLine ? [] : points) {
    const base = Number.isFinite(frame.y(0)) ? frame.y(0) : frame.bottom;
    const width = frame.barWidth;
    parts.push(
      style === "bars"
        ? html`<rect x="${round(x - width / 2)}" y="${Math.min(y, base)}" width="${width}" height="${round(Math.abs(base - y))}" fill="${color}" fill-opacity="0.8"/>`
        : html`<circle cx="${x}" cy="${y}" r="${series.size ?? 3}" fill="${color}" fill-opacity="0.85"/>`,
    );
    if (yError?.[i]) parts.push(html`<path d="M${x} ${offset(i, -1)}V${offset(i, 1)}" stroke="${color}"/>`);
    if (xError?.[i])
      parts.push(
        html`<path d="M${frame.x(series.x[i] - xError[i])} ${y}H${frame.x(series.x[i] + xError[i])}" stroke="${color}"/>`,
      );
    if (series.labels?.[i])
      parts.push(html`<text x="${round(x + 6)}" y="${round(y - 5)}" font-size="10">${series.labels[i]}</text>`);
  }
  return html`${parts}`;
}

/** The entries of the legend, laid out in rows under the title. */
function layOutLegend(names: readonly (string | undefined)[], left: number, right: number) {
  let [x, row] = [left, 0];
  return names.flatMap((name, index) => {
    if (!name) return [];
    const width = 28 + CHARACTER_WIDTH * name.length;
    if (x > left && x + width > right) [x, row] = [left, row + 1];
    x += width;
    return [{ name, index, x: x - width, row }];
  });
}

const withErrors = (values: ArrayLike<number>, errors?: ArrayLike<number>) =>
  Array.from(values).flatMap((value, i) => (errors?.[i] ? [value - errors[i], value + errors[i]] : [value]));

/** A plot as an SVG element, fit for a page, a file or a PDF. */
export function plotSvg({ title, x, y, series, width = 560, height = 380 }: Plot): Markup {
  const bars = series.filter(({ style }) => style === "bars");
  const xScale = makeScale(
    x,
    series.flatMap((each) => withErrors(each.x, each.xError)),
  );
  const yScale = makeScale(
    y,
    series.flatMap((each) => withErrors(each.y, each.yError)).concat(bars.length > 0 ? [0] : []),
  );
  const left = 34 + CHARACTER_WIDTH * Math.max(2, ...yScale.ticks.map(({ text }) => text.length));
  const right = width - 18;
  const legend = layOutLegend(
    series.map(({ name }) => name),
    left,
    right,
  );
  const legendTop = title ? 30 : 8;
  const top = legendTop + LINE_HEIGHT * ((legend.at(-1)?.row ?? -1) + 1) + 4;
  const bottom = height - 46;
  const frame: Frame = {
    x: (value) => round(left + (right - left) * xScale.fraction(value)),
    y: (value) => round(bottom - (bottom - top) * yScale.fraction(value)),
    bottom,
    barWidth: round(Math.min(48, (0.75 * (right - left)) / bars.reduce((count, each) => count + each.x.length, 1))),
  };
  const colorOf = (index: number) => series[index].color ?? PALETTE[index % PALETTE.length];
  const middle = (left + right) / 2;
  const area = `${left} ${top} ${right - left} ${bottom - top}`;
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="DejaVu Sans, sans-serif" font-size="${FONT_SIZE}" fill="#1c2430" role="img" aria-label="${title ?? `${y.label} against ${x.label}`}">
<rect width="${width}" height="${height}" fill="#fff"/>
${title && html`<text x="${middle}" y="20" text-anchor="middle" font-size="14">${title}</text>`}
${legend.map(({ name, index, x: at, row }) => html`<rect x="${at}" y="${legendTop + LINE_HEIGHT * row + 4}" width="12" height="8" fill="${colorOf(index)}"/><text x="${at + 16}" y="${legendTop + LINE_HEIGHT * row + 12}">${name}</text>`)}
${xScale.ticks.map(({ value, text }) => html`<path d="M${frame.x(value)} ${top}V${bottom}" stroke="#e6e9ed"/><text x="${frame.x(value)}" y="${bottom + 17}" text-anchor="middle">${text}</text>`)}
${yScale.ticks.map(({ value, text }) => html`<path d="M${left} ${frame.y(value)}H${right}" stroke="#e6e9ed"/><text x="${left - 6}" y="${round(frame.y(value) + 4)}" text-anchor="end">${text}</text>`)}
<svg x="${left}" y="${top}" width="${right - left}" height="${bottom - top}" viewBox="${area}" aria-hidden="true">${series.map((each, index) => drawSeries(each, colorOf(index), frame))}</svg>
<path d="M${left} ${top}H${right}V${bottom}H${left}Z" fill="none" stroke="#5b6675"/>
<text x="${middle}" y="${height - 9}" text-anchor="middle">${x.label}</text>
<text transform="translate(15 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${y.label}</text>
</svg>`;
}
