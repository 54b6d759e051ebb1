export type { ContactModel, ContactResult, ContactStep, Sphere, WallPoint } from "./contact.js";
export { contactModel } from "./contact.js";
export type { ClassicContact, ComposedContact, ContactDescription, SubmodelChoice } from "./description.js";
export { registerSubmodel } from "./registry.js";
export type { ContactKinematics, ContactMemory, ElasticResponse, NormalLoad, Submodel } from "./submodel.js";
