// Models as the native kernel reads them, in native/granular/contact_model.cpp.
import type { Model } from "./model.js";
import { ROLES, type SubmodelRole } from "./submodel.js";
import type { NativeLaw } from "./submodels/built-in.js";

/** In the order of the enumerations in native/granular/contact_model.hpp. */
const FORMS: Readonly<Record<SubmodelRole, readonly string[]>> = {
  normal: ["hooke", "hertz", "dmt", "jkr", "mdr"],
  damping: ["velocity", "mass_velocity", "viscoelastic", "restitution", "mdrScaled", "mdrConstant"],
  tangential: ["viscous", "spring", "classicViscous", "classicSpring"],
  rolling: ["none", "sds"],
  twisting: ["none", "sds", "marshall"],
  heat: ["none", "radius", "area"],
};

/** An array for each number, with a place for each model. Undefined if one has a submodel of the user's own. */
export function nativeModels(models: readonly Model[]): Record<string, Float64Array> | undefined {
  if (models.some(({ usersOwn }) => usersOwn.length > 0)) return undefined;
  const columns: Record<string, Float64Array> = {};
  for (const [row, model] of models.entries()) {
    const set = (key: string, value: unknown) => {
      columns[key] ??= new Float64Array(models.length);
      columns[key][row] = Number(value);
    };
    for (const flag of ["limitsDamping", "isSynchronized", "isClassic", "signature"] as const) set(flag, model[flag]);
    for (const role of ROLES) {
      const { form, ...numbers } = (model[role]?.law as { native?: NativeLaw } | undefined)?.native ?? { form: "none" };
      set(`${role}.form`, FORMS[role].indexOf(form));
      for (const [name, value] of Object.entries(numbers)) set(`${role}.${name}`, value);
    }
  }
  return columns;
}
