import type { Kernel } from "../part.js";

/** Coefficients that change with the step: the one at each place is a signal times a factor. */
export type AdaptedPlaces = Readonly<Record<"adaptedPlaces" | "adaptedSignals" | "adaptedFactors", number[]>>;

export const noPlaces = (): AdaptedPlaces => ({ adaptedPlaces: [], adaptedSignals: [], adaptedFactors: [] });

export function addPlace(places: AdaptedPlaces, place: number, signal: number, factor: number): void {
  places.adaptedPlaces.push(place);
  places.adaptedSignals.push(signal);
  places.adaptedFactors.push(factor);
}

export function withAdapted(
  kernel: Kernel,
  coefficients: { [place: number]: number },
  places: AdaptedPlaces | undefined,
  signals: Float64Array,
): Kernel {
  if (!places) return kernel;
  const preForce = () => {
    for (const [k, place] of places.adaptedPlaces.entries())
      coefficients[place] = places.adaptedFactors[k] * signals[places.adaptedSignals[k]];
  };
  return Object.assign(kernel, { preForce });
}
