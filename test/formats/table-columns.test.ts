import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { configureReading } from "../../src/formats/io/text.js";
import { incidental, optional, parseTable } from "../../src/formats/tables/table.js";
import { looksLikeAdduct } from "../../src/formats/tables/table-columns.js";
import { timestampParser } from "../../src/formats/tables/timestamps.js";
import { readAdductNotation } from "../../src/predict/ions/adducts.js";
import { listMolecules, listSubstrates } from "../../src/stage-table/molecule-list.js";
import { scratchFile } from "../support/files.js";

let warnings: string[];
beforeEach(() => {
  warnings = [];
  return configureReading({ onWarning: (message) => warnings.push(message) });
});
afterEach(() => configureReading());

const listed = (text: string, name = "a.csv") => listMolecules(scratchFile(name, text));

describe("the adduct of a molecule", () => {
  it.each(["Ion", "Adducts", "Species", "Adduct (ESI)", "precursor_type", "加合物", ""])(
    "is found under %j",
    async (heading) => {
      expect(await listed(`name,${heading},smiles\na,[M-H]-,CO\nb,,CN\n`)).toMatchObject([
        { adduct: "[M-H]-" },
        { adduct: undefined },
      ]);
      expect(warnings).toEqual([]);
    },
  );

  it("is found beside an empty adduct column, in a list of SMILES and in an SDF", async () => {
    expect(await listed("smiles,adduct,Ion\nCO,,M+Na\n")).toMatchObject([{ adduct: "M+Na" }]);
    expect(await listed("CO methyl alcohol [M-H]-\n", "a.smi")).toMatchObject([
      { name: "methyl alcohol", adduct: "[M-H]-" },
    ]);
    const water = "w\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 O   0  0\nM  END\n";
    expect(await listed(`${water}> <Ion>\n[M-H]-\n\n$$$$\n`, "a.sdf")).toMatchObject([{ adduct: "[M-H]-" }]);
  });

  it("is not chosen between two columns", async () => {
    await expect(listed("smiles,Pos,Neg\nCO,[M+H]+,[M-H]-\n")).rejects.toThrow('head the right one "adduct"');
  });

  it("is told from names and SMILES", () => {
    for (const cell of ["[M+H]+", "(M−H)⁻", "M + Na", "+H", "[2M+H]+", "[M]+", "[M+H-H2O]+"])
      expect(looksLikeAdduct(cell), cell).toBe(true);
    for (const cell of ["[Mg+2]", "M", "M-12", "M-Kresol", "[Na+]", "-3", "(m)"])
      expect(looksLikeAdduct(cell), cell).toBe(false);
    expect(readAdductNotation("-H").protons).toBe(-1);
  });
});

describe("a default for a missing column", () => {
  it("names the columns that went unread", async () => {
    await listed(",name,smiles,Mode,Empty\n0,a,CO,neg,\n");
    expect(warnings).toEqual([expect.stringMatching(/a.csv:1: there is no column "adduct".*not read: "Mode"$/)]);
  });

  it("is silent if all was read, or if the column decides nothing", async () => {
    await listed("name,smiles\na,CO\n");
    parseTable("a,b\n1,2\n", "t", { a: ["a"], note: incidental("note") });
    expect(warnings).toEqual([]);
  });

  it("gives way to a gas under another heading", () => {
    const [row] = parseTable("ccs,Medium\n70,He\n", "t", { ccs: ["ccs"], gas: optional("gas") }).rows;
    expect(row.text("gas")).toBe("He");
  });
});

it("reads FRUST's reactive positions", async () => {
  const path = scratchFile("a.csv", ',smiles,rpos\n0,C,4\n1,C,2;3\n2,C,\n3,C,"[1, 5]"\n4,C,4.0\n5,C,ortho\n');
  const molecules = await listSubstrates(path);
  expect(molecules.map(({ positions }) => positions)).toEqual([[4], [2, 3], undefined, [1, 5], [4], undefined]);
  expect(molecules[5].error).toContain('found "ortho"');
  await listSubstrates(scratchFile("b.csv", "smiles,site\nC,4\n"));
  expect(warnings).toEqual([expect.stringMatching(/no column "rpos".*"site"/)]);
});

describe("a unit in a heading", () => {
  const ccsOf = (text: string) => parseTable(text, "t", { mz: ["m/z"], ccs: ["CCS"] }).rows[0].number("ccs");

  it.each(["CCS (Å²)", "CCS [A^2]", "ccs / Å2", "CCS_A2", "CCS in Å²", "CCS N2 (Å²)", "CCS (Ų)"])("%s", (heading) => {
    for (const mark of ["\t", ",", ";"]) expect(ccsOf(`m/z (Th)${mark}${heading}\n322${mark}153.7\n`)).toBe(153.7);
  });

  it("is converted, from a row of units too", () => {
    for (const header of ["m/z,CCS (nm²)", "m/z,CCS\n(Th),(nm2)"]) expect(ccsOf(`${header}\n322,1.5\n`)).toBe(150);
    expect(ccsOf("m/z CCS (nm²)\n322 1.5\n")).toBe(150);
    const { rows } = parseTable("a (K),b [°F],c (mbar)\n300,212,1013.25\n", "t", {
      a: { names: ["a"], unit: "°C" },
      b: { names: ["b"], unit: "°C" },
      c: { names: ["c"], unit: "Torr" },
    });
    expect([rows[0].number("a"), rows[0].number("b"), rows[0].number("c")]).toEqual(
      [26.85, 100, 760].map((x) => expect.closeTo(x, 9)),
    );
  });

  it("is never dropped in silence", () => {
    for (const heading of ["CCS (He)", "CCS (%)", "CCS/z", "CCS error"])
      expect(() => ccsOf(`m/z,${heading}\n1,2\n`), heading).toThrow('no column "CCS"');
    expect(() => ccsOf("m/z\tCCS error\n1\t2\n")).toThrow('no column "CCS"');
    expect(parseTable("a (furlong)\n2\n", "t", { a: ["a"] }).rows[0].number("a")).toBe(2);
    expect(warnings).toEqual([expect.stringContaining('"(furlong)"')]);
  });
});

it.each([
  [["20240312T081500", "20240313T091500"], 25],
  [["20240312081500", "2024-03-12 09:15"], 1],
  [["20240229", "20240301"], 24],
  [["8:15", "2:15 PM"], 6],
  [["1", "3"], 48],
])("takes the difference of the times %j", (column, hours) => {
  const [first, second] = column.map((text) => timestampParser(column)(text, {}));
  expect((second - first) / 3_600_000).toBe(hours);
});

it("refuses an order number among dates", () => {
  expect(() => timestampParser(["4", "2024-03-12"])("4", {})).toThrow("expected a time");
});
