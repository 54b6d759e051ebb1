// A structural formula, with its charged atoms marked.
import type { Toolkit } from "../structure/openchemlib.js";
import { html, type Markup } from "./markup.js";
import { PALETTE } from "./plot.js";

const SIZE = { width: 360, height: 240 };

/** An image, so that nothing in it can reach the page. The two charges of a nitro group or an N-oxide are not marked. */
export function moleculeDrawing({ Molecule }: Toolkit, smiles: string, marksCharges: boolean): Markup {
  const molecule = Molecule.fromSmiles(smiles);
  molecule.ensureHelperArrays(Molecule.cHelperNeighbours);
  const isSite = (atom: number) => {
    const around = Array.from({ length: molecule.getConnAtoms(atom) }, (_, i) => molecule.getConnAtom(atom, i));
    const charge = molecule.getAtomCharge(atom);
    return marksCharges && charge !== 0 && !around.some((next) => molecule.getAtomCharge(next) * charge < 0);
  };
  const options = {
    autoCrop: true,
    autoCropMargin: 18,
    suppressChiralText: true,
    suppressESR: true,
    suppressCIPParity: true,
    noStereoProblem: true,
  };
  const svg = molecule
    .toSVG(SIZE.width, SIZE.height, "m", options)
    .replace(/<circle id="m:Atom:(\d+)" class="event" (cx="[^"]*" cy="[^"]*")[^>]*>/g, (_, atom, place) =>
      isSite(Number(atom)) ? `<circle class="site" ${place} r="15" fill="${PALETTE[4]}" opacity="0.4"/>` : "",
    );
  const source = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  return html`<img src="${source}" alt="${smiles}" style="max-width: 100%">`;
}
