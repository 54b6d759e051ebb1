// Made-up potentials of the embedded-atom method, as files. Each function is a formula, so a test can work it out too.
const CUTOFF = 4.6;
const fade = (r: number) => Math.max(0, 1 - (r / CUTOFF) ** 2) ** 3;
export const embedding = (element: number) => (density: number) =>
  -(1.9 + 0.2 * element) * Math.sqrt(density + 0.1) + 0.05 * density ** 2;
export const density = (from: number, at: number) => (r: number) =>
  (1 + 0.3 * from + 0.17 * at) * 4 * Math.exp(-0.9 * r) * fade(r);
export const pairEnergy = (a: number, b: number) => (r: number) =>
  (1 + 0.1 * (a + b)) * 900 * Math.exp(-3.1 * r) * fade(r);

function table(count: number, step: number, of: (x: number) => number): string {
  return Array.from({ length: count }, (_, k) => of(k * step).toExponential(14) + (k % 5 === 4 ? "\n" : " "))
    .join("")
    .trim();
}

function single(element: number, count: number, step: number): string {
  const charge = (r: number) => Math.sqrt((r * pairEnergy(element, element)(r)) / (27.2 * 0.529));
  const densityStep = 0.02 + 0.003 * element;
  const tables = [
    table(300, densityStep, embedding(element)),
    table(count, step, charge),
    table(count, step, density(element, 0)),
  ];
  return `UNITS: metal\n29 ${60 + 10 * element} 3.6 fcc\n300 ${densityStep} ${count} ${step} ${CUTOFF}\n${tables.join("\n")}\n`;
}

function alloy(isFs: boolean, densityStep = 0.02): string {
  const byDistance = (of: (r: number) => number) => table(470, 0.01, of);
  const elements = [0, 1].flatMap((own) => [
    `29 ${60 + 10 * own} 3.6 fcc`,
    table(300, densityStep, embedding(own)),
    ...(isFs ? [0, 1] : [0]).map((at) => byDistance(density(own, at))),
  ]);
  const pairs = [
    [0, 0],
    [1, 0],
    [1, 1],
  ].map(([a, b]) => byDistance((r) => r * pairEnergy(a, b)(r)));
  return `UNITS: metal\n\n# made up\n2 A B\n300 ${densityStep} 470 0.01 ${CUTOFF}\n${[...elements, ...pairs].join("\n")}\n`;
}

export const POTENTIALS = {
  "a.eam": single(0, 470, 0.01),
  "b.eam": single(1, 400, 0.012),
  "ab.eam.alloy": alloy(false),
  "ab.eam.fs": alloy(true),
  "short.eam.alloy": alloy(false, 0.004),
};
