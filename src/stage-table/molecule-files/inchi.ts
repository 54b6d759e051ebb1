// InChI to SMILES, through Open Babel. Only the InChI library can read one, and there is no build of it for Node here.
import { InputError, quote } from "../../core/errors.js";
import { locate, runProgram } from "../../jobs/programs/run.js";

const OPEN_BABEL = { name: "obabel", variable: "MOBILIS_OBABEL", isOnPath: true, howToGet: "install Open Babel" };
const LONGEST_INCHI = 20_000;
const BATCH = 5000;
const TIME_LIMIT_SECONDS = 600;

export const isInchi = (text: string) => /^InChI=/i.test(text);

/** Open Babel gives some molecule for an InChI that has been cut short, and only says in its log that the two differ. */
function mismatchesIn(log: string): Set<string> {
  const reports = log.matchAll(/For (InChI=\S+)\s+Problems\/mismatches:(.*)/g);
  return new Set(
    [...reports].filter(([, , what]) => /Hydrogens|Connect|Components/i.test(what)).map(([, inchi]) => inchi),
  );
}

async function convert(inchis: readonly string[]): Promise<Map<string, string>> {
  const files = { "in.inchi": inchis.map((inchi, index) => `${inchi} m${index}\n`).join("") };
  const args = ["-iinchi", "in.inchi", "-an", "-e", "-osmi"];
  const read = async ({ log }: { log: string }) => {
    const wrong = mismatchesIn(log);
    const lines = [...log.matchAll(/^(\S+)\tm(\d+)$/gm)].map(
      ([, smiles, index]) => [inchis[Number(index)], smiles] as const,
    );
    return new Map(lines.filter(([inchi]) => !wrong.has(inchi)));
  };
  return runProgram(OPEN_BABEL, { args, files }, read, { timeLimitSeconds: TIME_LIMIT_SECONDS });
}

/** Converts them all in few calls. The function that it returns gives one's SMILES, or says why there is none. */
export async function inchiReader(inchis: readonly string[]): Promise<(inchi: string) => string> {
  const spelt = (inchi: string) => `InChI=${inchi.slice(6)}`;
  const isFound = locate(OPEN_BABEL) !== undefined;
  const sound = [...new Set(inchis.map(spelt))].filter(
    (inchi) => inchi.length <= LONGEST_INCHI && /^[!-~]+$/.test(inchi),
  );
  const known = new Map<string, string>();
  for (let first = 0; isFound && first < sound.length; first += BATCH) {
    for (const [inchi, smiles] of await convert(sound.slice(first, first + BATCH))) known.set(inchi, smiles);
  }
  return (inchi) => {
    if (!isFound) {
      throw new InputError(
        "an InChI is read by Open Babel, which was not found: install it, set MOBILIS_OBABEL, or give a SMILES",
      );
    }
    const smiles = known.get(spelt(inchi));
    if (!smiles) throw new InputError(`bad InChI ${quote(inchi)}: Open Babel finds no molecule that has it`);
    return smiles;
  };
}
