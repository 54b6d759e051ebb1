export type { EamPotential } from "../formats/lammps/eam-file.js";
export type { MoleculeTemplate } from "../formats/lammps/molecule-file.js";
export type { BoxShape } from "./box.js";
export type { Compute } from "./compute.js";
export { atomEnergy, atomStress } from "./computes.js";
export type { EngineOptions } from "./engine-options.js";
export type { Field } from "./field.js";
export { BoxRelax, type BoxRelaxOptions } from "./fixes/box-relax.js";
export { type Deformation, type DeformOptions, deform } from "./fixes/deform.js";
export { Deposit, type DepositOptions } from "./fixes/deposit.js";
export { type MomentumOptions, type RecenterOptions, recenter, removeMomentum } from "./fixes/drift.js";
export { type ImposedForceOptions, imposedForce } from "./fixes/imposed.js";
export { type LangevinOptions, langevin } from "./fixes/langevin.js";
export {
  type IsenthalpicOptions,
  isenthalpic,
  type NoseHooverOptions,
  noseHoover,
  type SllodOptions,
  sllod,
} from "./fixes/nose-hoover.js";
export { limitedNve, nve } from "./fixes/nve.js";
export {
  type BerendsenBarostatOptions,
  berendsenBarostat,
  type RescalingOptions,
  rescalingThermostat,
} from "./fixes/rescaling.js";
export { type ShakeOptions, shake } from "./fixes/shake.js";
export {
  type IndenterOptions,
  indenter,
  type SelfSpringOptions,
  type SpringOptions,
  selfSpring,
  spring,
  viscous,
} from "./fixes/springs.js";
export { type FlatWallOptions, flatWalls, type RegionWallOptions, reflectingWalls, regionWall } from "./fixes/walls.js";
export { type AdaptOptions, adapt, type PairChange } from "./forces/adapt.js";
export { BondedForces } from "./forces/bonded.js";
export { cmap } from "./forces/cmap.js";
export { EmbeddedAtomPair, readEamPotential } from "./forces/embedded-atom.js";
export type { FourSiteWater } from "./forces/four-site.js";
export { HybridPair } from "./forces/hybrid-pair.js";
export { Kspace, type KspaceOptions } from "./forces/kspace.js";
export type { PairOptions } from "./forces/law-forces.js";
export { type PairCoefficients, PairForces, pairForces } from "./forces/pair.js";
export { type OwnPairLaw, type TableOptions, TablePair } from "./forces/table-pair.js";
export { SITE_MASS, type VirtualSite, virtualSites } from "./forces/virtual-sites.js";
export { contactCount, pairContacts, rotationalEnergy } from "./granular/computes.js";
export { freeze, Gravity, type GravityOptions, heatFlow, sphereIntegrator } from "./granular/fixes.js";
export { type FluidOptions, fluid } from "./granular/fluid.js";
export { GranularPair } from "./granular/pair.js";
export { Pour, type PourOptions } from "./granular/pour.js";
export { vtkFormat } from "./granular/vtk-format.js";
export { GranularWall, type WallOptions } from "./granular/wall.js";
export type { WallShape } from "./granular/wall-shapes.js";
export { type GromacsEnergies, gromacsEnergies } from "./gromacs/energies.js";
export { type GromacsOptions, readGromacs } from "./gromacs/read.js";
export { type HistogramOptions, histogram, type TimeAverageOptions, timeAverage } from "./measures/averages.js";
export { type ChunkAverageOptions, chunkAverage } from "./measures/chunk-average.js";
export { type ChunkOptions, Chunks } from "./measures/chunks.js";
export {
  atomDisplacement,
  centrosymmetry,
  coordination,
  dihedralTable,
  gyration,
  meanSquareDisplacement,
  type RadialOptions,
  radialDistribution,
} from "./measures/structure.js";
export type { MinimizeOptions, MinimizeResult } from "./minimize.js";
export { type DataOptions, readData, readRestart } from "./open.js";
export { Dump, type DumpOptions } from "./output/dump.js";
export { customFormat, dcdFormat, xyzFormat } from "./output/dump-formats.js";
export { every, type Observer } from "./output/observer.js";
export type { Action, Kernel, KernelInput, Part, Signal, Values } from "./part.js";
export { Region, type RegionShape } from "./region.js";
export { RigidBodies, type RigidOptions } from "./rigid/bodies.js";
export { defineGroup } from "./setup/change-atoms.js";
export {
  type BondSearch,
  createBonds,
  type MoleculeNumbering,
  resetImages,
  resetMoleculeIds,
} from "./setup/connect.js";
export { writeData } from "./setup/data.js";
export { Lattice, type LatticeOptions, type UnitCell } from "./setup/lattice.js";
export { addMolecules, placeMolecule, readMolecule, rotationAbout } from "./setup/molecules.js";
export { setTypeLabel } from "./setup/types.js";
export { createVelocities } from "./setup/velocities.js";
export { type RunOptions, type RunResult, Simulation, type SystemOptions } from "./simulation.js";
export type { Thermo } from "./thermo.js";
export { Thermometer, type ThermometerOptions } from "./thermometer.js";
export type { World } from "./world.js";
