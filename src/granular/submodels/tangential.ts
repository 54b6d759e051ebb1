import { InputError } from "../../core/errors.js";
import { addScaled, norm, scale, type Vector3, vectorAt } from "../../core/vector.js";
import type { NormalLaw } from "../submodel.js";
import { type BuiltIn, nonNegative } from "./built-in.js";
import { inPlane, slide, stickOrSlip, ZERO } from "./slider.js";

function viscousFriction(velocity: Vector3, damping: number, limit: number): Vector3 {
  const speed = norm(velocity);
  return speed > 0 ? scale(velocity, -Math.min(limit, damping * speed) / speed) : ZERO;
}

const linearNoHistory: BuiltIn<"tangential"> = {
  role: "tangential",
  name: "linear_nohistory",
  coefficients: nonNegative("dampingRatio", "friction"),
  create: ({ dampingRatio, friction }) => ({
    native: { form: "viscous", damping: dampingRatio, friction },
    friction: { stiffness: 0, dampingRatio, coefficient: friction },
    force: ({ slidingVelocity }, load) =>
      viscousFriction(slidingVelocity, dampingRatio * load.damping, friction * load.frictionLoad),
  }),
};

/** 8G* */
function mindlinStiffness({ material }: NormalLaw): number {
  if (!material) {
    throw new InputError(
      "the tangential stiffness can be NULL only if the normal law has a modulus and a Poisson ratio, " +
        "as hertz/material has; give a number",
    );
  }
  return (2 * material.youngsModulus) / ((2 - material.poissonRatio) * (1 + material.poissonRatio));
}

/** Where the rescaling laws keep the contact radius of the last advance, after the stored vector. */
const LAST_RADIUS = 3;

function spring(name: string, { byRadius = true, storesForce = false, rescales = false }): BuiltIn<"tangential"> {
  return {
    role: "tangential",
    name,
    coefficients: [{ name: "stiffness", min: 0, optional: byRadius }, ...nonNegative("dampingRatio", "friction")],
    historyLength: rescales ? 4 : 3,
    create({ stiffness: given, dampingRatio, friction }, { normal }) {
      const stiffness = given ?? mindlinStiffness(normal);
      const springConstant = (contactRadius: number) => (byRadius ? stiffness * contactRadius : stiffness);
      return {
        native: { form: "spring", stiffness, damping: dampingRatio, friction, byRadius, storesForce, rescales },
        friction: { stiffness, dampingRatio, coefficient: friction },
        springConstant,
        force(contact, { contactRadius, damping, frictionLoad }, { history }) {
          if (rescales) {
            if (contactRadius < history[LAST_RADIUS]) {
              for (let axis = 0; axis < 3; axis++) history[axis] *= contactRadius / history[LAST_RADIUS];
            }
            if (contact.advance) history[LAST_RADIUS] = contactRadius;
          }
          const constant = springConstant(contactRadius);
          const slider = {
            stiffness: storesForce ? -1 : constant,
            gain: storesForce ? -constant * contact.timestep : contact.timestep,
            damping: dampingRatio * damping,
            limit: friction * frictionLoad,
            velocity: contact.slidingVelocity,
          };
          return slide(slider, contact, history, true);
        },
      };
    },
  };
}

export const TANGENTIAL_SUBMODELS = [
  linearNoHistory,
  spring("linear_history", { byRadius: false }),
  spring("mindlin", {}),
  spring("mindlin/force", { storesForce: true }),
  spring("mindlin_rescale", { rescales: true }),
  spring("mindlin_rescale/force", { rescales: true, storesForce: true }),
];

// The friction of the gran/* styles. Their damping is a rate of its own, not a share of the normal damping.

function classicSpring(name: string, byRadius: boolean): BuiltIn<"tangential"> {
  return {
    role: "tangential",
    name,
    coefficients: nonNegative("stiffness", "damping", "friction"),
    historyLength: 3,
    create: ({ stiffness, damping, friction }) => ({
      native: { form: "classicSpring", stiffness, damping, friction, byRadius },
      springConstant: (contactRadius) => (byRadius ? stiffness * contactRadius : stiffness),
      force({ slidingVelocity: velocity, normal, effectiveMass, timestep, advance }, load, { history }) {
        const size = byRadius ? load.contactRadius : 1;
        const slider = {
          stiffness: size * stiffness,
          gain: timestep,
          damping: size * effectiveMass * damping,
          limit: friction * load.frictionLoad,
          velocity,
        };
        const stored = vectorAt(history, 0);
        const advanced = advance ? inPlane(addScaled(stored, velocity, slider.gain), normal) : stored;
        return stickOrSlip(slider, advanced, history);
      },
    }),
  };
}

const classicViscous: BuiltIn<"tangential"> = {
  role: "tangential",
  name: "hooke",
  coefficients: nonNegative("stiffness", "damping", "friction"),
  create: ({ damping, friction }) => ({
    native: { form: "classicViscous", damping, friction },
    force: ({ slidingVelocity, effectiveMass }, load) =>
      viscousFriction(slidingVelocity, effectiveMass * damping, friction * load.frictionLoad),
  }),
};

export const CLASSIC_TANGENTIAL = {
  hooke: classicViscous,
  "hooke/history": classicSpring("hooke/history", false),
  "hertz/history": classicSpring("hertz/history", true),
};
