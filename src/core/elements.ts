export interface Element {
  readonly symbol: string;
  readonly atomicNumber: number;
  /** Standard atomic weight. */
  readonly massU: number;
  /** Mass of the most abundant isotope. */
  readonly isotopeMassU: number;
  /** Cordero et al., Dalton Trans. 2832 (2008). They end at curium, whose radius the later elements borrow. */
  readonly covalentRadiusA: number;
}

// Symbol, mass, isotope mass and covalent radius, in order of atomic number.
const TABLE = `
H 1.008 1.007825 0.31, He 4.0026 4.002603 0.28, Li 6.941 7.016005 1.28, Be 9.012 9.012182 0.96,
B 10.812 11.009305 0.84, C 12.011 12.000000 0.76, N 14.007 14.003074 0.71, O 15.999 15.994915 0.66,
F 18.998 18.998403 0.57, Ne 20.18 19.992440 0.58, Na 22.99 22.989769 1.66, Mg 24.305 23.985042 1.41,
Al 26.982 26.981539 1.21, Si 28.086 27.976927 1.11, P 30.974 30.973762 1.07, S 32.067 31.972071 1.05,
Cl 35.453 34.968853 1.02, Ar 39.948 39.962383 1.06, K 39.098 38.963707 2.03, Ca 40.078 39.962591 1.76,
Sc 44.956 44.955912 1.70, Ti 47.867 47.947946 1.60, V 50.942 50.943957 1.53, Cr 51.996 51.940508 1.39,
Mn 54.938 54.938045 1.39, Fe 55.845 55.934937 1.32, Co 58.933 58.933195 1.26, Ni 58.693 57.935343 1.24,
Cu 63.546 62.929597 1.32, Zn 65.39 63.929142 1.22, Ga 69.723 68.925574 1.22, Ge 72.61 73.921178 1.20,
As 74.922 74.921597 1.19, Se 78.96 79.916521 1.20, Br 79.904 78.918337 1.20, Kr 83.8 83.911507 1.16,
Rb 85.468 84.911790 2.20, Sr 87.62 87.905612 1.95, Y 88.906 88.905848 1.90, Zr 91.224 89.904704 1.75,
Nb 92.906 92.906378 1.64, Mo 95.94 97.905408 1.54, Tc 98 96.906365 1.47, Ru 101.07 101.904349 1.46,
Rh 102.906 102.905504 1.42, Pd 106.42 105.903486 1.39, Ag 107.868 106.905097 1.45, Cd 112.412 113.903358 1.44,
In 114.818 114.903878 1.42, Sn 118.711 119.902195 1.39, Sb 121.76 120.903816 1.39, Te 127.6 129.906224 1.38,
I 126.904 126.904473 1.39, Xe 131.29 131.904154 1.40, Cs 132.905 132.905452 2.44, Ba 137.328 137.905247 2.15,
La 138.906 138.906353 2.07, Ce 140.116 139.905439 2.04, Pr 140.908 140.907653 2.03, Nd 144.24 141.907723 2.01,
Pm 145 144.912749 1.99, Sm 150.36 151.919732 1.98, Eu 151.964 152.921230 1.98, Gd 157.25 157.924104 1.96,
Tb 158.925 158.925347 1.94, Dy 162.5 163.929175 1.92, Ho 164.93 164.930322 1.92, Er 167.26 165.930293 1.89,
Tm 168.934 168.934213 1.90, Yb 173.04 173.938862 1.87, Lu 174.967 174.940772 1.87, Hf 178.49 179.946550 1.75,
Ta 180.948 180.947996 1.70, W 183.84 183.950931 1.62, Re 186.207 186.955753 1.51, Os 190.23 191.961481 1.44,
Ir 192.217 192.962926 1.41, Pt 195.078 194.964791 1.36, Au 196.967 196.966569 1.36, Hg 200.59 201.970643 1.32,
Tl 204.383 204.974427 1.45, Pb 207.2 207.976652 1.46, Bi 208.98 208.980399 1.48, Po 209 208.982430 1.40,
At 210 209.987148 1.50, Rn 222 210.990601 1.50, Fr 223 223.019736 2.60, Ra 226 223.018502 2.21,
Ac 227 227.027752 2.15, Th 232.038 232.038055 2.06, Pa 231.036 231.035884 2.00, U 238.029 238.050788 1.96,
Np 237 236.046570 1.90, Pu 244 238.049560 1.87, Am 243 241.056829 1.80, Cm 247 243.061389 1.69,
Bk 247 247.070307 1.69, Cf 251 249.074854 1.69, Es 252 252.08298 1.69, Fm 257 257.095105 1.69,
Md 258 258.098431 1.69, No 259 259.10103 1.69, Lr 262 262.10963 1.69`;

export const ELEMENTS: readonly Element[] = TABLE.split(",").map((row, index) => {
  const [symbol, mass, isotopeMass, radius] = row.trim().split(" ");
  return {
    symbol,
    atomicNumber: index + 1,
    massU: Number(mass),
    isotopeMassU: Number(isotopeMass),
    covalentRadiusA: Number(radius),
  };
});

const BY_SYMBOL = new Map<string, Element>(
  ELEMENTS.flatMap((entry) => [
    [entry.symbol, entry],
    [entry.symbol.toLowerCase(), entry],
  ]),
);
BY_SYMBOL.set("d", ELEMENTS[0]).set("t", ELEMENTS[0]);

/** The element with this symbol in any letter case. D and T are hydrogen. */
export function findElement(symbol: string): Element | undefined {
  return BY_SYMBOL.get(symbol) ?? BY_SYMBOL.get(symbol.toLowerCase());
}

/** For symbols that have been checked already. */
export function element(symbol: string): Element {
  const found = findElement(symbol);
  if (!found) throw new RangeError(`unknown element ${symbol}`);
  return found;
}

// Mass numbers that stand for a labelled or minor isotope, or that two elements share.
const BY_MASS_NUMBER = new Map(
  Object.entries({
    2: "H",
    3: "H",
    13: "C",
    15: "N",
    17: "O",
    18: "O",
    34: "S",
    37: "Cl",
    79: "Br",
    80: "Br",
    81: "Br",
  }),
);

/** The element that a mass stands for, whether it is an average, an isotope's mass or a mass number. */
export function elementByMass(massU: number): Element | undefined {
  const misfit = (entry: Element) => Math.min(Math.abs(entry.massU - massU), Math.abs(entry.isotopeMassU - massU));
  // Argon and calcium share mass 40, and no ion contains argon.
  const nearest = ELEMENTS.filter(({ symbol }) => symbol !== "Ar").reduce((a, b) => (misfit(b) < misfit(a) ? b : a));
  if (misfit(nearest) < 0.012) return nearest;
  const listed = BY_MASS_NUMBER.get(String(Math.round(massU)));
  return listed ? element(listed) : misfit(nearest) <= 0.5 ? nearest : undefined;
}

const NON_METALS = new Set("H He B C N O F Ne Si P S Cl Ar Ge As Se Br Kr Sb Te I Xe At Rn".split(" "));

export function isMetal(symbol: string): boolean {
  return !NON_METALS.has(symbol);
}
