import { InputError, quote } from "../core/errors.js";
import { checkChoice, checkKeys, checkNumber, didYouMean } from "../core/options.js";
import { ROLES, type Submodel, type SubmodelOf, type SubmodelRole } from "./submodel.js";
import { DAMPING_SUBMODELS } from "./submodels/damping.js";
import { HEAT_SUBMODELS } from "./submodels/heat.js";
import { MDR_DAMPING, MDR_NORMAL } from "./submodels/mdr.js";
import { NORMAL_SUBMODELS } from "./submodels/normal.js";
import { ROTATION_SUBMODELS } from "./submodels/rotation.js";
import { TANGENTIAL_SUBMODELS } from "./submodels/tangential.js";

const MAX_HISTORY_LENGTH = 256;

const BUILT_IN: readonly Submodel[] = [
  ...NORMAL_SUBMODELS,
  MDR_NORMAL,
  ...DAMPING_SUBMODELS,
  MDR_DAMPING,
  ...TANGENTIAL_SUBMODELS,
  ...ROTATION_SUBMODELS,
  ...HEAT_SUBMODELS,
];

const registered = new Set<Submodel>();

const namesFor = (role: SubmodelRole) =>
  [...BUILT_IN, ...registered].filter((submodel) => submodel.role === role).map(({ name }) => name);

export function findSubmodel<Role extends SubmodelRole>(role: Role, name: string): SubmodelOf<Role> {
  const found = [...BUILT_IN, ...registered].find((submodel) => submodel.role === role && submodel.name === name);
  if (found) return found as SubmodelOf<SubmodelRole> as SubmodelOf<Role>;
  const names = namesFor(role);
  const hint = didYouMean(String(name), names) || `; there are ${names.join(", ")}`;
  throw new InputError(`unknown ${role} submodel ${quote(String(name))}${hint}`);
}

export const isUsersOwn = (submodel: object) => registered.has(submodel as Submodel);

/**
 * Adds a submodel that contact models and scripts in this process can then name. A simulation that uses it runs on
 * the js back end, and says so. Returns a function that removes it again.
 */
export function registerSubmodel(submodel: Submodel): () => void {
  checkKeys(submodel, "submodel property", ["role", "name", "coefficients", "historyLength", "outputs", "create"]);
  const { role, name, coefficients, historyLength = 0, create } = submodel;
  if (checkChoice(role, "a submodel's role", ROLES) !== role) throw new InputError("write the role in lower case");
  if (typeof name !== "string" || !/^[a-z][a-z\d_/.-]*$/.test(name) || name === "none") {
    throw new InputError(
      `a submodel's name must be one word in lower case, other than "none", found ${quote(String(name))}`,
    );
  }
  if (namesFor(role).includes(name)) throw new InputError(`there is a ${role} submodel named ${quote(name)} already`);
  if (!Array.isArray(coefficients) || typeof create !== "function") {
    throw new InputError(`the submodel ${quote(name)} needs an array \`coefficients\` and a function \`create\``);
  }
  checkNumber(historyLength, "historyLength", { integer: true, min: 0, max: MAX_HISTORY_LENGTH });
  registered.add(submodel);
  return () => void registered.delete(submodel);
}
