// The MDR law as submodels. Its force depends on a particle's other contacts, so mdr/assembly.ts finds it for all
// contacts at once, and these read the result.
import { CONTACT, MDR_HISTORY_LENGTH } from "../mdr/state.js";
import { type BuiltIn, nonNegative } from "./built-in.js";
import { hertzRadius } from "./normal.js";

export const MDR_NORMAL: BuiltIn<"normal"> = {
  role: "normal",
  name: "mdr",
  coefficients: [
    { name: "youngsModulus", above: 0 },
    { name: "poissonRatio", min: 0, max: 0.5 },
    { name: "yieldStress", above: 0 },
    ...nonNegative("surfaceEnergy"),
    { name: "bulkThreshold", min: 0, max: 1 },
    ...nonNegative("damping"),
  ],
  historyLength: MDR_HISTORY_LENGTH,
  outputs: ["contactArea"],
  create: ({ damping, youngsModulus, poissonRatio, yieldStress, surfaceEnergy, bulkThreshold }) => ({
    native: { form: "mdr", youngsModulus, poissonRatio, yieldStress, surfaceEnergy, bulkThreshold },
    damping,
    material: { youngsModulus, poissonRatio },
    respond(contact, { history, outputs }) {
      outputs[0] = history[CONTACT.area];
      return {
        force: history[CONTACT.force],
        contactRadius: hertzRadius(contact),
        dampingStiffness: history[CONTACT.dampingStiffness],
      };
    },
  }),
};

export const MDR_DAMPING: BuiltIn<"damping"> = {
  role: "damping",
  name: "mdr",
  coefficients: [{ name: "kind", integer: true, min: 1, max: 2 }],
  create: ({ kind }, { normal }) => ({
    native: { form: kind === 1 ? "mdrScaled" : "mdrConstant", factor: normal.damping },
    coefficient: ({ effectiveMass }, { dampingStiffness = 0 }) =>
      normal.damping * (kind === 1 ? Math.sqrt(effectiveMass * dampingStiffness) : Number(dampingStiffness > 0)),
  }),
};
