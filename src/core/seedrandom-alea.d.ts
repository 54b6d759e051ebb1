// The package's index loads six generators and node:crypto; this entry loads the one that we use.
declare module "seedrandom/lib/alea.js" {
  import type { PRNG } from "seedrandom";
  export default function alea(seed: string): PRNG;
}
