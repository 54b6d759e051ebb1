import { addScaled, cross, dot, norm, scale, subtract, type Vector3 } from "../../core/vector.js";

/** From the vectors that lead from each atom to the next: an internal coordinate, and its gradient on each atom. */
export type Geometry = (links: readonly Vector3[]) => { value: number; gradient: Vector3[] };

/** Below this sine an angle counts as flat, and its force fades to zero rather than lose its direction. */
export const LEAST_SINE = 0.001;

export const distance: Geometry = ([link]) => {
  const r = norm(link);
  const along = scale(link, r > 0 ? 1 / r : 0);
  return { value: r, gradient: [scale(along, -1), along] };
};

export const angle: Geometry = ([first, last]) => {
  const [a, b] = [scale(first, -1 / norm(first)), scale(last, 1 / norm(last))];
  const cosine = Math.max(-1, Math.min(1, dot(a, b)));
  const sine = Math.max(Math.sqrt(1 - cosine * cosine), LEAST_SINE);
  const onFirst = scale(subtract(scale(a, cosine), b), 1 / (norm(first) * sine));
  const onLast = scale(subtract(scale(b, cosine), a), 1 / (norm(last) * sine));
  return { value: Math.acos(cosine), gradient: [onFirst, subtract(scale(onFirst, -1), onLast), onLast] };
};

/** cos θ, whose gradient is smooth at a straight angle too. */
export const angleCosine: Geometry = ([first, last]) => {
  const [a, b] = [scale(first, -1 / norm(first)), scale(last, 1 / norm(last))];
  const cosine = dot(a, b);
  const onFirst = scale(addScaled(b, a, -cosine), 1 / norm(first));
  const onLast = scale(addScaled(a, b, -cosine), 1 / norm(last));
  return { value: cosine, gradient: [onFirst, subtract(scale(onFirst, -1), onLast), onLast] };
};

/** Blondel and Karplus, J. Comput. Chem. 17, 1132 (1996). Trans is π. */
export const torsion: Geometry = ([first, axis, last]) => {
  const [m, n] = [cross(first, axis), cross(axis, last)];
  const isDefined = dot(m, m) > 0 && dot(n, n) > 0;
  const onFirst = scale(m, isDefined ? -norm(axis) / dot(m, m) : 0);
  const onLast = scale(n, isDefined ? norm(axis) / dot(n, n) : 0);
  const shared = scale(addScaled(scale(onLast, dot(last, axis)), onFirst, -dot(first, axis)), 1 / dot(axis, axis));
  return {
    value: Math.atan2(norm(axis) * dot(first, n), dot(m, n)),
    gradient: [onFirst, subtract(shared, onFirst), subtract(scale(shared, -1), onLast), onLast],
  };
};
