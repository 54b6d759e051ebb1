import type { Backend, KernelBackends } from "../backend/choose.js";
import type { IonField, ScatteringKernel } from "./kernel.js";
import { nativeKernel } from "./native-kernel.js";

export const TRAJECTORY_BACKENDS: KernelBackends = {
  hasGpuKernel: true,
  hasWasmKernel: true,
  fasterThanJs: ["webgpu", "webasm"],
};

export async function openKernel(field: IonField, backend: Backend): Promise<ScatteringKernel> {
  if (backend.kind === "native") return nativeKernel(field, backend);
  if (backend.kind === "wasm") return (await import("./wasm-kernel.js")).wasmKernel(field, backend.threads);
  if (backend.kind === "gpu") return (await import("./gpu-kernel.js")).gpuKernel(field, backend.mode);
  return (await import("./js-kernel.js")).jsKernel(field);
}
