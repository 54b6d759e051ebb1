import fc from "fast-check";
import { SaxesParser } from "saxes";
import { expect, it } from "vitest";
import { makeScale } from "../../src/report/axis.js";
import { html, scriptData } from "../../src/report/markup.js";
import { plotSvg } from "../../src/report/plot.js";

it("keeps users' text as text", () => {
  expect(html`<p title="${'" x="'}">${["<b>", html`<i></i>`]}</p>`.source).toBe(
    '<p title="&#34; x=&#34;">&#60;b&#62;<i></i></p>',
  );
  expect(scriptData("</script>").source).not.toContain("<");
});

it("puts ticks on round numbers", () => {
  expect(makeScale({ label: "" }, [0, 0.3]).ticks.map(({ text }) => text)).toEqual([
    "0",
    "0.05",
    "0.1",
    "0.15",
    "0.2",
    "0.25",
    "0.3",
  ]);
  expect(makeScale({ label: "", log: true }, [1, 1000]).ticks.map(({ value }) => value)).toEqual([1, 10, 100, 1000]);
});

it("is well-formed XML with finite coordinates for any data", () => {
  const values = fc.array(fc.oneof(fc.float({ min: -1e6, max: 1e6 }), fc.constant(Number.NaN)), { maxLength: 8 });
  const style = fc.constantFrom("points", "line", "bars", "line-points");
  const property = fc.property(values, values, style, fc.boolean(), fc.string(), (x, y, style, log, name) => {
    const { source } = plotSvg({
      title: name,
      x: { label: name },
      y: { label: "y", log },
      series: [{ name, x, y, yError: x, style }],
    });
    new SaxesParser().write(source).close();
    expect(source).not.toMatch(/="[^"]*(NaN|Infinity)/);
  });
  fc.assert(property, { seed: 6 });
});
