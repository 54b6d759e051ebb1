// MMFF94 gives alkyl groups no charges, so nothing in it draws a chain towards an ion's charge. In the gas phase the
// induced dipoles do, and fatty-acid ions fold. This adds −α q²/2r⁴ for each pair of a charge and a nonpolar atom.
import { COULOMB_KCAL_A } from "../../structure/mmff94-terms.js";
import { type MolecularGraph, neighboursOf, reach, symmetryClasses } from "../../structure/molecular-graph.js";

/** In Å³; a CH₂ group has about 1.84. Polar atoms are left out, as their charges were fitted with polarisation in. */
const POLARIZABILITY: Readonly<Record<string, number>> = { C: 1.06, H: 0.39 };
/** The field is damped within about this distance, where electron clouds overlap. */
const DAMPING_A = 2.5;
/** Atoms fewer bonds away hardly move relative to the charge. */
const LEAST_SEPARATION = 4;
/** The groups that bind an ion such as Na⁺ turn their dipoles against its field. */
const BOUND_ION_SCREENING = 0.5;

/** Rows for `Mmff94Terms.induction`. */
export function inductionTerms(graph: MolecularGraph): Float64Array {
  const { elements, formalCharges } = graph;
  const classes = symmetryClasses(graph);
  const isNonpolar = (atom: number) =>
    elements[atom] === "C" || (elements[atom] === "H" && elements[neighboursOf(graph, atom)[0]] === "C");
  const rows = formalCharges.flatMap((charge, site) => {
    // The two charges of a nitro group or an N-oxide cancel.
    if (charge === 0 || neighboursOf(graph, site).some((next) => formalCharges[next] * charge < 0)) return [];
    const steps = reach(graph, site);
    const bearers = [...steps].filter(([atom, n]) => n <= 2 && classes[atom] === classes[site]).map(([atom]) => atom);
    const screening = steps.has(0) ? 1 : BOUND_ION_SCREENING;
    const strength = (screening * COULOMB_KCAL_A * charge ** 2) / (2 * bearers.length);
    return elements.flatMap((symbol, atom) =>
      isNonpolar(atom) && (steps.get(atom) ?? Infinity) >= LEAST_SEPARATION
        ? bearers.flatMap((bearer) => [bearer, atom, strength * POLARIZABILITY[symbol], DAMPING_A ** 4])
        : [],
    );
  });
  return Float64Array.from(rows);
}
