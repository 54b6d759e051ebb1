// Made-up measurements with known cross sections. The physics is written here apart from the code under test.
export const CONFIG = `<?xml version="1.0" encoding="UTF-8"?>
<configuration version="1.0.0">
  <parameter name="mz_tolerance" desc="ppm">15</parameter>
  <parameter name="drift_tube_length" desc="cm">78.2</parameter>
  <parameter name="old_drift_tube_length" desc="cm, as the acquisition software assumed">78</parameter>
  <parameter name="neutral_mass" desc="N2">28.013</parameter>
  <parameter name="num_fields">5</parameter>
  <parameter name="frame_offset">2</parameter>
  <parameter name="suffix_raw">_field{}</parameter>
  <parameter name="suffix_meta">_FrameMetadata</parameter>
  <parameter name="adducts">
    <adduct name="H" mass="1.007276" charges="+1,-1,+2"/>
    <adduct name="Na" mass="22.989218" charges="+1"/>
  </parameter>
</configuration>
`;

export const FIELDS_V_PER_CM = [11, 13, 15, 17, 19];
const [PRESSURE_TORR, CELSIUS] = [3.95, 26];

export interface TrueIon {
  mz: number;
  charge?: number;
  ccsA2: number;
  intensity?: number;
  /** Added to the arrival time of each step. */
  noiseMs?: number[];
}

/** The drift velocity is K·E, with the mobility K of Mason and Schamp at the real gas density. */
export function arrivalMs({ mz, charge = 1, ccsA2 }: TrueIon, fieldVPerCm: number): number {
  const kT = 1.380649e-23 * (CELSIUS + 273.15);
  const density = (PRESSURE_TORR * 133.322368) / kT;
  const reducedKg = 1.66053907e-27 / (1 / (mz * charge) + 1 / 28.013);
  const mobility =
    ((3 * charge * 1.602176634e-19) / (16 * density * ccsA2 * 1e-20)) * Math.sqrt((2 * Math.PI) / (reducedKg * kT));
  return 4.5 + (1000 * 0.782 ** 2) / (mobility * fieldVPerCm * 78);
}

/** The files of one run. Only the second frame of a step has the settled field. */
export function runFiles(run: string, ions: TrueIon[], format: "cef" | "csv" = "cef"): Record<string, string> {
  const frames = FIELDS_V_PER_CM.flatMap((field, step) =>
    [field - 1, field, field + 0.01].map((value, k) =>
      [3 * step + k + 1, step + 1, value, PRESSURE_TORR, CELSIUS].join("\t"),
    ),
  );
  const files = {
    [`${run}_FrameMetadata.txt`]: `FrameId\tFrameMethodId\tImsField\tImsPressure\tImsTemperature\n${frames.join("\n")}\n`,
  };
  for (const [step, field] of FIELDS_V_PER_CM.entries()) {
    const entries = ions.map((ion, index) => {
      const { mz, charge = 1, intensity = 5000 } = ion;
      const time = (arrivalMs(ion, field) + (ion.noiseMs?.[step] ?? 0)).toFixed(7);
      if (format === "csv") return `${index + 1},${mz},${time},${intensity},${charge}\n`;
      const peak = `<Spectrum><MSPeaks><p x="${mz}" y="${intensity}" z="${charge}"/></MSPeaks></Spectrum>`;
      return `<Compound mppid="${index + 1}"><Location y="${intensity}" dt="${time}"/>${peak}</Compound>\n`;
    });
    files[`${run}_field${step + 1}.${format}`] =
      format === "csv"
        ? `row ID,raw Peak m/z,raw Peak RT,raw Peak area,raw Peak charge\n${entries.join("")}`
        : `<CEF version="1.0.0.0"><CompoundList>\n${entries.join("")}</CompoundList></CEF>\n`;
  }
  return files;
}
