// Numbers as Fortran's edit descriptors write them. A value too wide for its field is written whole, not as stars.

const inField = (text: string, width: number) => ` ${text}`.padStart(width);

/** Iw */
export function fortranI(value: number, width: number): string {
  return String(value).padStart(width);
}

/** Fw.d */
export function fortranF(value: number, width: number, decimals: number): string {
  return inField(value.toFixed(decimals), width);
}

/** The digits and the exponent of |value| = 0.digits × 10^exponent. */
function significand(value: number, digits: number): [string, number] {
  const [mantissa, exponent] = Math.abs(value)
    .toExponential(digits - 1)
    .split("e");
  return [mantissa.replace(".", ""), Number(exponent) + 1];
}

/** Ew.d */
export function fortranE(value: number, width: number, digits: number): string {
  const [figures, exponent] = value === 0 ? ["0".repeat(digits), 0] : significand(value, digits);
  const power = `${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  return inField(`${value < 0 ? "-" : ""}0.${figures}E${power}`, width);
}

/** Gw.d */
export function fortranG(value: number, width: number, digits: number): string {
  const [, exponent] = significand(value, digits);
  if (exponent < 0 || exponent > digits) return fortranE(value, width, digits);
  return `${inField(value.toFixed(digits - exponent) + (exponent === digits ? "." : ""), width - 4)}    `;
}
