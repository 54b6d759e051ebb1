export interface Axis {
  readonly label: string;
  readonly log?: boolean;
  /** By default the range of the data, with a margin. */
  readonly min?: number;
  readonly max?: number;
  /** Names for the positions 0, 1, 2, …, in place of numbers. */
  readonly categories?: readonly string[];
}

export interface Scale {
  /** From 0 at the start of the axis to 1 at its end. */
  fraction(value: number): number;
  readonly ticks: readonly { readonly value: number; readonly text: string }[];
}

function tickText(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(10));
  const text =
    size !== 0 && (size >= 1e6 || size < 1e-4) ? rounded.toExponential().replace("e+", "e") : String(rounded);
  return text.replaceAll("-", "−");
}

function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

function linearTicks(low: number, high: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 7));
  return multiples(low, high, decade * ([1, 2, 5].find((factor) => factor * decade * 7 >= high - low) ?? 10));
}

/** `low` and `high` are logarithms. */
function logTicks(low: number, high: number): number[] {
  if (high - low < 0.8) return linearTicks(10 ** low, 10 ** high);
  if (high - low > 2.2) return multiples(low, high, Math.ceil((high - low) / 8)).map((power) => 10 ** power);
  return multiples(low - 1, high, 1)
    .flatMap((power) => [1, 2, 5].map((factor) => factor * 10 ** power))
    .filter((value) => Math.log10(value) >= low && Math.log10(value) <= high);
}

export function makeScale(axis: Axis, values: readonly number[]): Scale {
  const forward = axis.log ? Math.log10 : (value: number) => value;
  const placed = values.map(forward).filter(Number.isFinite);
  const least = placed.reduce((a, b) => Math.min(a, b), placed[0] ?? 0);
  const most = placed.reduce((a, b) => Math.max(a, b), least);
  const isPoint = most - least <= 1e-9 * Math.abs(most);
  const margin = axis.categories ? 0.6 : isPoint ? 0.05 * Math.abs(most) || 1 : 0.05 * (most - least);
  const low = axis.min === undefined ? least - margin : forward(axis.min);
  const wanted = axis.max === undefined ? most + margin : forward(axis.max);
  const high = wanted > low ? wanted : low + 1;
  const ticks =
    axis.categories?.map((text, value) => ({ value, text })) ??
    (axis.log ? logTicks(low, high) : linearTicks(low, high)).map((value) => ({ value, text: tickText(value) }));
  return { fraction: (value) => (forward(value) - low) / (high - low), ticks };
}
