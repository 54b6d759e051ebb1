import type { Coefficient, CoefficientValues, LawContexts, Laws, SubmodelOf, SubmodelRole } from "../submodel.js";

/** A law as the native kernel takes it: native/granular/contact_model.hpp names the forms and their numbers. */
export type NativeLaw = { readonly form: string } & Readonly<Record<string, string | number | boolean>>;

/** A submodel that the native kernel has too. */
export interface BuiltIn<Role extends SubmodelRole> extends SubmodelOf<Role> {
  create(values: CoefficientValues, context: LawContexts[Role]): Laws[Role] & { readonly native: NativeLaw };
}

export const nonNegative = (...names: string[]): Coefficient[] => names.map((name) => ({ name, min: 0 }));
