// The contact model of each pair of types.
import { InputError } from "../../core/errors.js";
import { type ContactDescription, mixContacts } from "../../granular/description.js";
import { buildModel, type Model } from "../../granular/model.js";
import type { World } from "../world.js";

export interface TypeModels {
  /** Each once. */
  readonly models: readonly Model[];
  /** By (type − 1) × typeCount + (type − 1). */
  readonly modelOfTypes: Int32Array;
}

/** In systems of units where a pressure is not a force over an area, the classic Hertz stiffnesses are converted. */
export function inForceUnits(description: ContactDescription, { units }: World): ContactDescription {
  if (!("classic" in description) || description.classic !== "hertz/history") return description;
  const { normalStiffness, tangentialStiffness } = description;
  return {
    ...description,
    normalStiffness: normalStiffness / units.energyDensityToPressure,
    tangentialStiffness: tangentialStiffness && tangentialStiffness / units.energyDensityToPressure,
  };
}

function mix(i: number, j: number, a?: ContactDescription, b?: ContactDescription): ContactDescription {
  if (!a || !b) {
    const type = a ? j : i;
    throw new InputError(`no contact law is given for the types ${type} and ${type}: add pair_coeff ${type} ${type}`);
  }
  try {
    if ("classic" in a || "classic" in b) throw new InputError("a classic law cannot be mixed");
    if (a.normal.law === "mdr") throw new InputError("mdr takes one set of coefficients, for all pairs of types");
    return mixContacts(a, b);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`the types ${i} and ${j} cannot be mixed: ${error.reason}; add pair_coeff ${i} ${j}`);
  }
}

/** `given` answers for i ≤ j. A pair that has no law of its own is mixed from the two like pairs. */
export function resolveTypes(
  world: World,
  given: (i: number, j: number) => ContactDescription | undefined,
): TypeModels {
  const { typeCount } = world;
  const models: Model[] = [];
  const known = new Map<string, number>();
  const modelOfTypes = new Int32Array(typeCount ** 2);
  for (let i = 1; i <= typeCount; i++) {
    for (let j = i; j <= typeCount; j++) {
      const own = given(i, j);
      const description = own ?? mix(i, j, given(i, i), given(j, j));
      const key = JSON.stringify([description, !own]);
      const index = known.get(key) ?? models.push(buildModel(inForceUnits(description, world), !own)) - 1;
      known.set(key, index);
      modelOfTypes[(i - 1) * typeCount + j - 1] = modelOfTypes[(j - 1) * typeCount + i - 1] = index;
    }
  }
  if (models.length > 1 && models.some(({ mdr }) => mdr)) {
    throw new InputError("mdr takes one set of coefficients, for all pairs of types: write pair_coeff * * mdr");
  }
  return { models, modelOfTypes };
}

export function modelFinder({ models, modelOfTypes }: TypeModels, { atoms: { type }, typeCount }: World) {
  return (i: number, j: number) => models[modelOfTypes[(type[i] - 1) * typeCount + type[j] - 1]];
}
