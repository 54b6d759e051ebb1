import { describeReference } from "../../support/reference.js";
import { testExamples } from "./examples-harness.js";

const followed = `melt/in.melt UNITS/in.ar.lj UNITS/in.ar.metal UNITS/in.ar.real min/in.min balance/in.balance.group.static
crack/in.crack flow/in.flow.couette flow/in.flow.pois friction/in.friction obstacle/in.obstacle indent/in.indent
indent/in.indent.min wall/in.wall.specular balance/in.balance balance/in.balance.bond.slow`;
const random = `pour/in.pour pour/in.pour.2d granular/in.pour.flatwall granregion/in.granregion.funnel
granregion/in.granregion.mixer deposit/in.deposit.atom`;

describeReference("Debian's examples", { programs: ["lmp"] }, () =>
  testExamples([
    ...followed.split(/\s+/).map((path) => ({ path })),
    ...random.split(/\s+/).map((path) => ({ path, isRandom: true })),
    { path: "fire/in.cg", edit: (script) => script.replace("10000 10000", "100 1000") },
    { path: "rerun/in.rdf.first", edit: (script) => script.replaceAll("20*$", "6*$") },
  ]),
);
