// From a description to checked laws that can be evaluated.
import { createHash } from "node:crypto";
import { InputError, quote } from "../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../core/options.js";
import {
  CLASSIC_STYLES,
  type ClassicContact,
  type ComposedContact,
  type ContactDescription,
  DEFAULT_DAMPING,
  type SubmodelChoice,
} from "./description.js";
import type { MdrMaterial } from "./mdr/state.js";
import { findSubmodel, isUsersOwn } from "./registry.js";
import {
  type CoefficientValues,
  type ContactMemory,
  type LawContexts,
  type Laws,
  ROLES,
  type SubmodelOf,
  type SubmodelRole,
} from "./submodel.js";
import { MDR_DAMPING, MDR_NORMAL } from "./submodels/mdr.js";
import { CLASSIC_TANGENTIAL } from "./submodels/tangential.js";

/** A submodel with its coefficients. */
export interface Part<Role extends SubmodelRole> {
  readonly submodel: SubmodelOf<Role>;
  readonly values: CoefficientValues;
  readonly law: Laws[Role];
  /** Scratch for one evaluation: a law never sees a contact's stored history, only this copy of its own share. */
  readonly memory: ContactMemory;
}

type Parts = { readonly [Role in "normal" | "damping" | "tangential"]: Part<Role> } & {
  readonly [Role in "rolling" | "twisting" | "heat"]?: Part<Role>;
};

/** Where a submodel's history lies in a contact's row. */
export interface HistorySlot {
  /** Role and name, as in "tangential mindlin". */
  readonly owner: string;
  readonly offset: number;
  readonly length: number;
}

export interface Model extends Parts {
  /** The parts that are present, in the order of ROLES, each with its slot. */
  readonly parts: readonly (Part<SubmodelRole> & { readonly slot: HistorySlot })[];
  readonly historyLength: number;
  /** Equal for models whose histories mean the same, so that a contact can keep its history when coefficients change. */
  readonly signature: number;
  readonly outputNames: readonly string[];
  readonly limitsDamping: boolean;
  readonly isSynchronized: boolean;
  /** A `gran/*` style, whose lever arms are the full radii. */
  readonly isClassic: boolean;
  readonly mdr?: MdrMaterial;
  /** The submodels that the user registered. The native kernel does not have them. */
  readonly usersOwn: readonly string[];
}

/** Histories start at multiples of this, because the native kernel moves them four numbers at a time. */
const SLOT_ALIGNMENT = 4;

function makePart<Role extends SubmodelRole>(
  submodel: SubmodelOf<Role>,
  choice: SubmodelChoice,
  context: LawContexts[Role],
): Part<Role> {
  const { role, name, coefficients, historyLength = 0, outputs = [] } = submodel;
  checkKeys(choice, `coefficient of ${role} ${name}`, ["law", ...coefficients.map((each) => each.name)]);
  const values: Record<string, number> = {};
  for (const coefficient of coefficients) {
    const value = choice[coefficient.name];
    if (coefficient.optional && value === undefined) continue;
    values[coefficient.name] = checkNumber(value, `${coefficient.name} of the ${role} submodel ${name}`, coefficient);
  }
  const memory = { history: new Float64Array(historyLength), outputs: new Float64Array(outputs.length) };
  return { submodel, values, law: submodel.create(values, context), memory };
}

function namedPart<Role extends SubmodelRole>(role: Role, choice: SubmodelChoice, context: LawContexts[Role]) {
  return makePart(findSubmodel(role, choice.law), choice, context);
}

function signatureOf(slots: readonly HistorySlot[]): number {
  const kept = slots.filter(({ length }) => length > 0).map(({ owner, length }) => `${owner} ${length}`);
  return createHash("sha256").update(kept.join()).digest().readUInt32BE();
}

function assemble(byRole: Parts, flags: Pick<Model, "limitsDamping" | "isSynchronized" | "isClassic">): Model {
  let historyLength = 0;
  const parts = ROLES.flatMap((role) => {
    const part = byRole[role] as Part<SubmodelRole> | undefined;
    if (!part) return [];
    const slot = { owner: `${role} ${part.submodel.name}`, offset: historyLength, length: part.memory.history.length };
    historyLength += Math.ceil(slot.length / SLOT_ALIGNMENT) * SLOT_ALIGNMENT;
    return [{ ...part, slot }];
  });
  const outputNames = parts.flatMap(({ submodel }) => submodel.outputs ?? []);
  const repeated = outputNames.find((name, index) => outputNames.indexOf(name) !== index);
  if (repeated !== undefined)
    throw new InputError(`two extra outputs of this contact law are named ${quote(repeated)}`);
  const { normal, damping, tangential, rolling, twisting, heat } = byRole;
  return {
    normal,
    damping,
    tangential,
    rolling,
    twisting,
    heat,
    ...flags,
    parts,
    historyLength,
    signature: signatureOf(parts.map(({ slot }) => slot)),
    outputNames,
    mdr: normal.submodel === MDR_NORMAL ? (normal.values as unknown as MdrMaterial) : undefined,
    usersOwn: parts.filter(({ submodel }) => isUsersOwn(submodel)).map(({ slot }) => slot.owner),
  };
}

function composedModel(description: ComposedContact, isMixed: boolean): Model {
  checkKeys(description, "part of a contact law", [...ROLES, "limitDamping", "synchronizedVerlet"]);
  const { damping: dampingChoice = DEFAULT_DAMPING, rolling, twisting, heat, limitDamping } = description;
  if (!description.normal) throw new InputError("a contact law needs a normal submodel");
  if (!description.tangential) {
    throw new InputError(
      "a contact law needs a tangential submodel: for no friction, write tangential linear_nohistory 0 0",
    );
  }
  const normal = namedPart("normal", description.normal, { isMixed });
  const dampingSubmodel = findSubmodel("damping", dampingChoice.law);
  if ((normal.submodel === MDR_NORMAL) !== (dampingSubmodel === MDR_DAMPING)) {
    throw new InputError("the normal law mdr goes with damping mdr 1 or damping mdr 2, and neither with anything else");
  }
  if (limitDamping && normal.law.isCohesive) {
    throw new InputError(`limit_damping would cancel the pull of the cohesive law ${normal.submodel.name}: remove it`);
  }
  const damping = makePart(dampingSubmodel, dampingChoice, { normal: normal.law });
  const tangential = namedPart("tangential", description.tangential, { normal: normal.law });
  const context = { normal: normal.law, tangential: tangential.law };
  const parts = {
    normal,
    damping,
    tangential,
    rolling: rolling && namedPart("rolling", rolling, context),
    twisting: twisting && namedPart("twisting", twisting, context),
    heat: heat && namedPart("heat", heat, context),
  };
  const isSynchronized = Boolean(description.synchronizedVerlet);
  return assemble(parts, { limitsDamping: Boolean(limitDamping), isSynchronized, isClassic: false });
}

const CLASSIC_NUMBERS = ["normalStiffness", "tangentialStiffness", "normalDamping", "tangentialDamping", "friction"];

function classicModel(description: ClassicContact): Model {
  checkKeys(description, "part of a classic contact law", ["classic", ...CLASSIC_NUMBERS, "limitDamping"]);
  const style = checkChoice(description.classic, "the classic style", CLASSIC_STYLES);
  const { normalStiffness, normalDamping, friction } = description;
  const { tangentialStiffness = (2 * normalStiffness) / 7, tangentialDamping = normalDamping / 2 } = description;
  const isHertz = style === "hertz/history";
  const spring = { law: isHertz ? "hertz" : "hooke", stiffness: normalStiffness, damping: normalDamping };
  const normal = namedPart("normal", spring, { isMixed: false });
  const context = { normal: normal.law };
  const sliding = { law: style, stiffness: tangentialStiffness, damping: tangentialDamping, friction };
  const parts = {
    normal,
    damping: namedPart("damping", { law: isHertz ? "viscoelastic" : "mass_velocity" }, context),
    tangential: makePart<"tangential">(CLASSIC_TANGENTIAL[style], sliding, context),
  };
  return assemble(parts, { limitsDamping: Boolean(description.limitDamping), isSynchronized: false, isClassic: true });
}

/** Refuses, by name, whatever is unphysical or would give NaN. `isMixed` is for the result of `mixContacts`. */
export function buildModel(description: ContactDescription, isMixed = false): Model {
  return "classic" in description ? classicModel(description) : composedModel(description, isMixed);
}
