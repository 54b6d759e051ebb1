// Resistance to rolling and to twisting.
import { InputError } from "../../core/errors.js";
import { cross, dot, scale } from "../../core/vector.js";
import type { ContactKinematics } from "../submodel.js";
import { type BuiltIn, nonNegative } from "./built-in.js";
import { slide } from "./slider.js";

const SPRING_DASHPOT_SLIDER = nonNegative("stiffness", "damping", "friction");

const rollingSds: BuiltIn<"rolling"> = {
  role: "rolling",
  name: "sds",
  coefficients: SPRING_DASHPOT_SLIDER,
  historyLength: 3,
  create: ({ stiffness, damping, friction }) => ({
    native: { form: "sds", stiffness, damping, friction },
    force(contact, { frictionLoad }, { history }) {
      const velocity = scale(cross(contact.relativeSpin, contact.normal), contact.effectiveRadius);
      const slider = { stiffness, gain: contact.timestep, damping, limit: friction * frictionLoad, velocity };
      return slide(slider, contact, history, false);
    },
  }),
};

/** The history is the stored angle. A slipping torque opposes the rate of twist, not the trial torque. */
function twist(contact: ContactKinematics, stiffness: number, damping: number, limit: number, history: Float64Array) {
  const rate = dot(contact.relativeSpin, contact.normal);
  if (contact.advance) history[0] += rate * contact.timestep;
  const trial = -stiffness * history[0] - damping * rate;
  if (Math.abs(trial) <= limit) return trial;
  const torque = -limit * Math.sign(rate);
  history[0] = stiffness === 0 ? 0 : -(torque + damping * rate) / stiffness;
  return torque;
}

const twistingSds: BuiltIn<"twisting"> = {
  role: "twisting",
  name: "sds",
  coefficients: SPRING_DASHPOT_SLIDER,
  historyLength: 1,
  create: ({ stiffness, damping, friction }) => ({
    native: { form: "sds", stiffness, damping, friction },
    torque: (contact, { frictionLoad }, { history }) =>
      twist(contact, stiffness, damping, friction * frictionLoad, history),
  }),
};

/** Marshall: the tangential law, integrated over the disc of contact. */
const marshall: BuiltIn<"twisting"> = {
  role: "twisting",
  name: "marshall",
  coefficients: [],
  historyLength: 1,
  create(_, { tangential }) {
    if (!tangential.friction) {
      throw new InputError("twisting marshall needs a tangential law that states its `friction`; use twisting sds");
    }
    const { stiffness, dampingRatio, coefficient } = tangential.friction;
    return {
      native: { form: "marshall", stiffness, damping: dampingRatio, friction: coefficient },
      torque(contact, { contactRadius, damping, frictionLoad }, { history }) {
        const moment = 0.5 * contactRadius ** 2;
        const limit = (2 / 3) * coefficient * contactRadius * frictionLoad;
        return twist(contact, stiffness * moment, dampingRatio * damping * moment, limit, history);
      },
    };
  },
};

export const ROTATION_SUBMODELS = [rollingSds, twistingSds, marshall];
