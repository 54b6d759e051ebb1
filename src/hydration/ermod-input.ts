// The input files of ERmod's folders, for the runs of a plan.
import { vectorAt } from "../core/vector.js";
import { screeningFor } from "../electrostatics/tuning.js";
import { formatLjTable, formatMdInfo, formatSites } from "../formats/ermod/ermod-sites.js";
import { formatNamelist } from "../formats/ermod/namelist.js";
import { DEFAULT_MESH } from "../solvation/energy-mesh.js";
import { speciesOfTopology } from "../solvation/topology-sites.js";
import { solutionOf, topologyOf } from "./recipe.js";
import { liquidSettings } from "./sampler.js";
import { REFERENCE_BLOCKS, SOLUTION_BLOCKS, SOLUTION_RUNS, type SolvationPlan } from "./solvation-plan.js";

/** By path within the folder. parameters_fe is not among them: it needs the solvent's volume. */
export function ermodInput({ recipe, schedules, insertions, seed }: SolvationPlan): Map<string, string> {
  const { conditions, solute, solutionVolumeA3 } = recipe;
  const { species, table, keys } = speciesOfTopology(topologyOf(solutionOf(recipe)), [solute.type.name], "");
  const { cutoffA, switchA, ewaldTolerance, pmeOrder, meshSize } = liquidSettings(conditions, solutionVolumeA3);
  const [ms1max, ms2max, ms3max] = meshSize;
  const shared = {
    ...{ inptemp: conditions.temperatureK, ...keys, boxshp: 1, estype: 2 },
    ...{ ljswitch: conditions.switchesForce ? 3 : 1, upljcut: cutoffA, lwljcut: switchA },
    ...{
      cltype: 2,
      elecut: cutoffA,
      screen: screeningFor(ewaldTolerance, cutoffA),
      splodr: pmeOrder,
      ms1max,
      ms2max,
      ms3max,
    },
  };
  const placed = species[0].sites.map((site, atom) => ({ ...site, positionA: vectorAt(solute.shapeA, atom) }));
  const solvents = species.slice(1);
  const sides = {
    soln: {
      present: species,
      frames: SOLUTION_RUNS * schedules.solution.frames,
      own: { slttype: 1, sltspec: 1, engdiv: SOLUTION_BLOCKS },
    },
    refs: {
      present: solvents,
      frames: schedules.solvent.frames,
      own: { slttype: recipe.isRigid ? 2 : 3, maxins: insertions, engdiv: REFERENCE_BLOCKS, iseed: seed },
    },
  };
  return new Map(
    Object.entries(sides).flatMap(([side, { present, frames, own }]) => {
      const files = [
        [
          "MDinfo",
          formatMdInfo({
            frames,
            species: present.map(({ molecules, sites }) => ({ molecules, sites: sites.length })),
          }),
        ],
        ["SltInfo", formatSites(side === "refs" && recipe.isRigid ? placed : species[0].sites)],
        [
          "parameters_er",
          formatNamelist("ene_param", { ...own, ...shared }) + formatNamelist("hist", { ...DEFAULT_MESH }),
        ],
        ...solvents.map(({ sites }, index) => [`MolPrm${index + 1}`, formatSites(sites)]),
        ...(table ? [["LJTable", formatLjTable(table)]] : []),
      ];
      return files.map(([name, text]) => [`${side}/${name}`, text] as const);
    }),
  );
}

export function freeEnergyInput({ recipe }: SolvationPlan, solventVolumeA3: number): string {
  return formatNamelist("fevars", {
    inptemp: recipe.conditions.temperatureK,
    ljlrc: recipe.conditions.switchesForce ? "not" : "yes",
    avevolume: Number(solventVolumeA3.toFixed(1)),
  });
}
