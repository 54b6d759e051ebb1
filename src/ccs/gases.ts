export interface Gas {
  readonly name: string;
  readonly massU: number;
  readonly polarizabilityA3: number;
  /** For a symmetric linear molecule: where its two ends lie and what charge each has. The centre balances them. */
  readonly ends?: { readonly distanceA: number; readonly charge: number };
}

export const GASES = {
  N2: { name: "N2", massU: 28.0134, polarizabilityA3: 1.71, ends: { distanceA: 0.5488, charge: -0.4825 } },
  He: { name: "He", massU: 4.0026, polarizabilityA3: 0.204956 },
} as const satisfies Record<string, Gas>;

export type GasName = keyof typeof GASES;
export const GAS_NAMES = Object.keys(GASES) as GasName[];
