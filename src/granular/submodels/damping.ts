import { InputError } from "../../core/errors.js";
import { checkNumber, type NumberRange } from "../../core/options.js";
import type { DampingLaw, NormalLaw } from "../submodel.js";
import type { BuiltIn } from "./built-in.js";

function proportionalTo(name: string, scale: DampingLaw["coefficient"]): BuiltIn<"damping"> {
  return {
    role: "damping",
    name,
    coefficients: [],
    create: (_, { normal }) => ({
      native: { form: name, factor: normal.damping },
      coefficient: (contact, elastic, memory) => normal.damping * scale(contact, elastic, memory),
    }),
  };
}

const REPLACE_FOR_COHESION =
  "use damping viscoelastic, velocity or mass_velocity, with a viscosity in place of the restitution coefficient";

/** η = α √(m F/δ), where α follows from the restitution coefficient that stands in the place of η₀. */
function byRestitution(
  name: string,
  range: NumberRange,
  factorFor: (restitution: number, normal: NormalLaw) => number,
): BuiltIn<"damping"> {
  return {
    role: "damping",
    name,
    coefficients: [],
    create(_, { normal }) {
      if (normal.isCohesive) {
        throw new InputError(
          `damping ${name} needs a normal force that never pulls, and this law is cohesive: ${REPLACE_FOR_COHESION}`,
        );
      }
      const what = `with damping ${name}, the normal law's damping is a restitution coefficient and`;
      const factor = factorFor(checkNumber(normal.damping, what, range), normal);
      return {
        native: { form: "restitution", factor },
        coefficient: ({ effectiveMass, overlap }, { force }) =>
          factor * Math.sqrt(Math.max((effectiveMass * force) / overlap, 0)),
      };
    },
  };
}

/** The fit of Tsuji, Tanaka and Ishida's curve, highest power first. */
const TSUJI = [4.8218, -18.022, 27.467, -22.348, 11.087, -4.2783, 1.2728];

export const DAMPING_SUBMODELS = [
  proportionalTo("velocity", () => 1),
  proportionalTo("mass_velocity", ({ effectiveMass }) => effectiveMass),
  proportionalTo("viscoelastic", ({ effectiveMass }, { contactRadius }) => effectiveMass * contactRadius),
  byRestitution("tsuji", { min: 0, max: 1 }, (e) => TSUJI.reduce((sum, term) => sum * e + term)),
  byRestitution(
    "coeff_restitution",
    { above: 0, max: 1 },
    (e, { isLinear }) => (-(isLinear ? 2 : Math.sqrt(5)) * Math.log(e)) / Math.hypot(Math.PI, Math.log(e)),
  ),
];
