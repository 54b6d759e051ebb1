import { chmodSync } from "node:fs";
import { scratchFile } from "./files.js";

/** A shell script that stands in for an outside program. */
export function mockProgram(body: string): string {
  const path = scratchFile("program", `#!/bin/sh\n${body}\n`);
  chmodSync(path, 0o755);
  return path;
}

/** Answers like an xtb single point, with minus the atom count as the energy. It crashes on sulfur. */
export const MOCK_XTB = `grep -q '^S ' input.xyz && { echo "-1- scf: did not converge"; exit 3; }
echo "| TOTAL ENERGY  -$(head -1 input.xyz).0 Eh |"
tail -n +3 input.xyz | sed 's/.*/0.0/' > charges`;
