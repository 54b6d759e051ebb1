import { type BuiltIn, nonNegative } from "./built-in.js";

function conduction(name: string, coefficient: string, size: (contactRadius: number) => number): BuiltIn<"heat"> {
  return {
    role: "heat",
    name,
    coefficients: nonNegative(coefficient),
    outputs: ["heatFlow"],
    create: ({ [coefficient]: factor }) => ({
      native: { form: name, factor },
      flow({ temperatureDifference }, { contactRadius }, { outputs }) {
        outputs[0] = factor * size(contactRadius) * temperatureDifference;
        return outputs[0];
      },
    }),
  };
}

export const HEAT_SUBMODELS = [
  conduction("radius", "conductivity", (a) => 2 * a),
  conduction("area", "transferCoefficient", (a) => Math.PI * a * a),
];
