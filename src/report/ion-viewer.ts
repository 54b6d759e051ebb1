// An ion in 3D, drawn by 3Dmol.js from data that stand in the page as JSON.
import { element } from "../core/elements.js";
import type { Vector3 } from "../core/vector.js";
import { findLinks } from "../structure/connectivity.js";
import { flatten, type Structure } from "../structure/structure.js";
import { html, Markup, scriptData } from "./markup.js";
import { htmlFigure } from "./page.js";
import { PALETTE } from "./plot.js";

const MAX_ATOMS_WITH_BONDS = 500;
const MAX_ATOMS_DRAWN = 30_000;

/** From red for −1 through light grey to blue for +1. */
function chargeColour(level: number): number {
  const [red, green, blue] = (level < 0 ? [200, 30, 40] : [20, 70, 200]).map((end) =>
    Math.round(225 + (end - 225) * Math.min(1, Math.abs(level))),
  );
  return (red << 16) | (green << 8) | blue;
}

export function ionViewer(
  ion: Structure,
  { charges, paths }: { charges?: Float64Array; paths: readonly Vector3[][] },
): Markup {
  const xyz = flatten(ion.positionsA);
  const count = ion.elements.length;
  const values = charges ?? (ion.partialCharges ? flatten(ion.partialCharges) : new Float64Array(count));
  const fullColour = Math.max(
    0.1,
    Math.min(
      0.6,
      values.reduce((most, charge) => Math.max(most, Math.abs(charge)), 0),
    ),
  );
  const stride = Math.ceil(count / MAX_ATOMS_DRAWN);
  const hasBonds = count <= MAX_ATOMS_WITH_BONDS;
  const round = (value: number) => Math.round(100 * value) / 100;
  const atoms = ion.elements.flatMap((symbol, atom) => {
    if (atom % stride !== 0) return [];
    const radius =
      (hasBonds ? 0.2 + 0.3 * element(symbol).covalentRadiusA : 0.8 + element(symbol).covalentRadiusA) *
      Math.cbrt(stride);
    return [[...[...xyz.subarray(3 * atom, 3 * atom + 3), radius].map(round), chargeColour(values[atom] / fullColour)]];
  });
  const bonds = hasBonds ? findLinks(ion.elements, xyz).map(({ first, second }) => [first, second]) : [];
  const lines = paths.map((path, index) => ({
    colour: PALETTE[index % PALETTE.length],
    points: path.map((point) => point.map(round)),
  }));
  const caption =
    `The ion, from red for a charge of −${fullColour.toFixed(2)} to blue for +${fullColour.toFixed(2)}` +
    `${paths.length > 0 ? `, with ${paths.length} trajectories` : ""}${stride > 1 ? `; one atom in ${stride} is drawn` : ""}. Drag to turn it.`;
  return htmlFigure(
    html`<div class="ion" style="position:relative;height:380px"><script type="application/json">${scriptData({ atoms, bonds, lines })}</script></div>`,
    caption,
  );
}

export const VIEWER_SCRIPT = new Markup(`
for (const box of document.querySelectorAll(".ion")) {
  const { atoms, bonds, lines } = JSON.parse(box.firstElementChild.textContent);
  try {
    const viewer = $3Dmol.createViewer(box, { backgroundColor: "white" });
    const specs = atoms.map(([x, y, z, radius, color]) => ({
      elem: "C", x, y, z, bonds: [], bondOrder: [], style: { sphere: { radius, color }, stick: { radius: 0.12, color } },
    }));
    specs.forEach((spec, index) => { spec.index = spec.serial = index; });
    for (const pair of bonds) {
      for (const [from, to] of [pair, [pair[1], pair[0]]]) { specs[from].bonds.push(to); specs[from].bondOrder.push(1); }
    }
    viewer.addModel().addAtoms(specs);
    viewer.zoomTo({ elem: "C" });
    viewer.zoom(lines.length > 0 ? 0.75 : 1);
    const radius = 0.04 * Math.cbrt(atoms.length / 20);
    for (const { colour, points } of lines) {
      viewer.addCurve({ points: points.map(([x, y, z]) => ({ x, y, z })), radius, color: colour, smooth: 3 });
    }
    viewer.render();
    box.dataset.drawn = "yes";
  } catch (error) {
    box.textContent = "The 3D view needs WebGL: " + error;
  }
}`);
