export type Vector3 = readonly [number, number, number];

export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector3, b: Vector3): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function scale(a: Vector3, factor: number): Vector3 {
  return [a[0] * factor, a[1] * factor, a[2] * factor];
}

/** a + factor·b */
export function addScaled(a: Vector3, b: Vector3, factor: number): Vector3 {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function subtract(a: Vector3, b: Vector3): Vector3 {
  return addScaled(a, b, -1);
}

export function norm(a: Vector3): number {
  return Math.sqrt(dot(a, a));
}

export function normalize(a: Vector3): Vector3 {
  return scale(a, 1 / norm(a));
}

/** Row `index` of an array laid out x, y, z, x, y, z, … */
export function vectorAt(xyz: ArrayLike<number>, index: number): Vector3 {
  return [xyz[3 * index], xyz[3 * index + 1], xyz[3 * index + 2]];
}

/** Point `index` of `count` spread evenly over the unit sphere, on a Fibonacci spiral. */
export function spiralDirection(index: number, count: number): Vector3 {
  const z = 1 - (2 * index + 1) / count;
  const azimuth = index * Math.PI * (3 - Math.sqrt(5));
  const radius = Math.sqrt(1 - z * z);
  return [radius * Math.cos(azimuth), radius * Math.sin(azimuth), z];
}
