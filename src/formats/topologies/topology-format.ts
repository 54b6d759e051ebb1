// A prmtop is often named .top, so the content tells the formats apart.
export type TopologyFormat = "AMBER" | "CHARMM" | "GROMACS";

export function topologyFormatOf(text: string): TopologyFormat {
  const start = text.slice(0, 2000);
  if (/^\s*%(VERSION|FLAG)\b/im.test(start)) return "AMBER";
  return /^\s*PSF\b[ \t\w]*\n/i.test(start) ? "CHARMM" : "GROMACS";
}
