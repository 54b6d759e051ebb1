import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { addScaled, cross, dot, norm, scale, subtract, type Vector3 } from "../../src/core/vector.js";
import { type ContactResult, contactModel, registerSubmodel, type Sphere } from "../../src/granular/index.js";

const SMOOTH = "tangential linear_nohistory 0 0";
const ball = (x: number, radius = 1, more: Partial<Sphere> = {}): Sphere => ({
  position: [x, 0, 0],
  radius,
  mass: 2,
  ...more,
});

/** Presses two spheres of radius 1 through these overlaps, one step each. */
function follow(law: string, overlaps: readonly number[]): ContactResult[] {
  const model = contactModel(law);
  let previous: ContactResult | undefined;
  return overlaps.map((overlap) => {
    const [a = 1, b = 1] = previous?.radii ?? [];
    previous = model.evaluate(ball(2 - overlap, a), ball(0, b), { timestep: 1, previous });
    return previous;
  });
}

const ramp = (from: number, to: number, steps: number) =>
  Array.from({ length: steps }, (_, k) => from + ((to - from) * (k + 1)) / steps);

describe("normal laws", () => {
  const [youngs, poisson, gamma, radius] = [1e6, 0.3, 5, 0.5];
  const modulus = youngs / (2 * (1 - poisson ** 2));

  it("follow Hertz between spheres, and against flat and hollow walls", () => {
    const model = contactModel({
      normal: { law: "hertz/material", youngsModulus: youngs, damping: 0, poissonRatio: poisson },
      tangential: { law: "mindlin", dampingRatio: 0, friction: 0.5 },
    });
    const hertz = (effectiveRadius: number) => (4 / 3) * modulus * Math.sqrt(effectiveRadius) * 0.01 ** 1.5;
    expect(model.evaluate(ball(3.99), ball(0, 3)).force[0]).toBeCloseTo(hertz(3 / 4), 8);
    expect(model.evaluate(ball(0.99), { wallPoint: [0, 0, 0] }).force[0]).toBeCloseTo(hertz(1), 8);
    expect(model.evaluate(ball(0.99), { wallPoint: [0, 0, 0], curvature: -1 / 3 }).force[0]).toBeCloseTo(
      hertz(3 / 2),
      8,
    );
  });

  it("DMT pulls off at 4πγR, as the overlap ends", () => {
    const [last, gone] = follow(`dmt ${youngs} 0 ${poisson} ${gamma} ${SMOOTH}`, [1e-13, -1e-9]);
    expect(last.normalForce).toBeCloseTo(-4 * Math.PI * gamma * radius, 9);
    expect(gone.isTouching).toBe(false);
  });

  it("JKR forms at zero overlap, necks, and pulls off at 3πγR", () => {
    const path = [-1e-5, ...ramp(0.002, -0.001, 3000), -1e-5];
    const results = follow(`jkr ${youngs} 0 ${poisson} ${gamma} ${SMOOTH}`, path);
    expect([results[0].isTouching, results.at(-1)?.isTouching]).toEqual([false, false]);
    const last = results.findLast(({ isTouching }) => isTouching) as ContactResult;
    expect(last.overlap).toBeLessThan(0);
    expect(last.normalForce / (-3 * Math.PI * gamma * radius)).toBeCloseTo(1, 5);
    // The radius at pull-off, from the theory with a work of adhesion of 2γ.
    expect(last.contactRadius / Math.cbrt((9 * Math.PI * gamma * radius ** 2) / (4 * modulus))).toBeCloseTo(1, 2);
  });

  it("MDR is Hertz until it yields, and keeps a dent afterwards", () => {
    const law = (yieldStress: number) => `mdr ${youngs} ${poisson} ${yieldStress} 0 0.5 0 damping mdr 1 ${SMOOTH}`;
    const elastic = follow(law(1e9), ramp(0, 1e-4, 10)).at(-1) as ContactResult;
    expect(elastic.normalForce / ((4 / 3) * modulus * Math.sqrt(radius) * 1e-4 ** 1.5)).toBeCloseTo(1, 4);
    expect(elastic.extras.contactArea / (Math.PI * radius * 1e-4)).toBeCloseTo(1, 6);
    const plastic = follow(law(1e4), [...ramp(0, 0.1, 200), ...ramp(0.1, 0.05, 100)]);
    const deepest = plastic[199];
    // The mean pressure is the hardness, which falls from 2.75 Y as the dent deepens.
    const hardness = 1e4 * (1 + 1.75 * Math.exp(-4.4 * 0.05));
    expect(deepest.normalForce / deepest.extras.contactArea / hardness).toBeCloseTo(1, 1);
    expect(deepest.radii[0]).toBeGreaterThan(1);
    expect(plastic.at(-1)).toMatchObject({ isTouching: true, normalForce: 0 });
  });
});

describe("any contact", () => {
  const laws = [
    "hooke 500 3 tangential linear_history 300 0.5 0.4 rolling sds 200 2 0.1 twisting sds 20 0.1 0.05 heat area 9",
    "hertz 800 6 tangential mindlin_rescale/force 700 0.5 0.3 twisting marshall limit_damping heat radius 2",
    "jkr 1e4 1 0.3 2 tangential mindlin NULL 1 0.4 damping velocity rolling sds 0 2 0.1 twisting marshall",
    "dmt 1e4 1 0.3 2 tangential linear_nohistory 1 0.4 twisting marshall",
    "mdr 2e4 0.3 300 1 0.5 0.2 damping mdr 1 tangential linear_history 0 0.5 0.4",
  ].map((law) => contactModel(law));
  const number = fc.integer({ min: -1000, max: 1000 }).map((value) => value / 500);
  const vector = fc.tuple(number, number, number);
  const moving = fc.record({ velocity: vector, spin: vector, temperature: number });
  const direction = vector.filter((v) => norm(v) > 0.1);
  const scene = fc.tuple(fc.constantFrom(...laws), direction, moving, moving).map(([model, towards, one, other]) => {
    const a: Sphere = { position: scale(towards, 1.45 / norm(towards)), radius: 1, mass: 3, ...one };
    const b: Sphere = { position: [0, 0, 0], radius: 0.5, mass: 1, ...other };
    const twoSteps = (first: Sphere, second: Sphere) =>
      model.evaluate(first, second, { timestep: 0.01, previous: model.evaluate(first, second, { timestep: 0.01 }) });
    return { a, forward: twoSteps(a, b), backward: twoSteps(b, a) };
  });
  const expectZero = (vector: Vector3) => expect(norm(vector)).toBeLessThan(1e-9);

  it("conserves angular momentum, and does not care which sphere is first", () => {
    const property = fc.property(scene, ({ a, forward, backward }) => {
      expectZero(addScaled(addScaled(forward.torque, forward.partnerTorque, 1), cross(a.position, forward.force), 1));
      expectZero(addScaled(forward.force, backward.force, 1));
      expectZero(subtract(forward.torque, backward.partnerTorque));
      expect(forward.heatFlow + backward.heatFlow).toBeCloseTo(0, 10);
      expect(dot(forward.tangentialForce, a.position)).toBeCloseTo(0, 9);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("sticks like a spring up to Coulomb's limit, and only looks when no time passes", () => {
    const model = contactModel("hooke 100 0 tangential linear_history 40 0 0.5");
    const pair = [ball(1.9, 1, { velocity: [0, 1, 0] }), ball(0)] as const;
    const first = model.evaluate(...pair, { timestep: 0.1 });
    expect(first.tangentialForce[1]).toBeCloseTo(-4, 12);
    expect(model.evaluate(...pair, { previous: first }).tangentialForce[1]).toBeCloseTo(-4, 12);
    expect(model.evaluate(...pair, { timestep: 0.1, previous: first }).tangentialForce[1]).toBeCloseTo(-5, 12);
    expect(first.history[1]).toBe(0.1);
  });

  it("tells the classic hooke from the submodel of that name", () => {
    const pair = [ball(1.9, 1, { velocity: [-1, 0, 0] }), ball(0)] as const;
    expect(contactModel("hooke 100 NULL 3 NULL 0.5 1").evaluate(...pair).normalForce).toBeCloseTo(13, 12);
    expect(contactModel(`HOOKE 100 5 Damping VELOCITY ${SMOOTH}`).evaluate(...pair).normalForce).toBeCloseTo(15, 12);
  });
});

describe("a submodel of the user's own", () => {
  it("keeps its history, and its outputs take their place by role", () => {
    onTestFinished(
      registerSubmodel({
        role: "rolling",
        name: "clock",
        coefficients: [{ name: "rate", min: 0 }],
        historyLength: 1,
        outputs: ["age"],
        create: ({ rate }) => ({
          force({ timestep, advance }, _, { history, outputs }) {
            if (advance) history[0] += rate * timestep;
            outputs[0] = history[0];
            return [0, 0, 0];
          },
        }),
      }),
    );
    const law = `hooke 1 0 heat radius 1 rolling clock 2 ${SMOOTH}`;
    expect(contactModel(law).extraNames).toEqual(["age", "heatFlow"]);
    expect(follow(law, [0.1, 0.1, -0.1, 0.1]).map(({ extras }) => extras.age)).toEqual([2, 4, 0, 2]);
    expect(() => contactModel(`hooke 1 0 rolling clock -2 ${SMOOTH}`)).toThrow("rate of the rolling submodel clock");
  });

  it("cannot take a name that is in use", () => {
    const submodel = { role: "heat", name: "area", coefficients: [], create: () => ({ flow: () => 0 }) } as const;
    expect(() => registerSubmodel(submodel)).toThrow('a heat submodel named "area" already');
  });
});

it.each([
  [`jkr 1e5 0.1 0.3 50 ${SMOOTH} damping tsuji`, /tsuji .* cohesive: use damping viscoelastic/],
  [`dmt 1e5 0.1 0.3 50 ${SMOOTH} damping coeff_restitution`, /coeff_restitution .* cohesive/],
  [`dmt 1e5 0.1 0.3 50 ${SMOOTH} limit_damping`, /limit_damping .* dmt/],
  [`hooke -1 0 ${SMOOTH}`, /stiffness of the normal submodel hooke .* at least 0/],
  ["hooke 1 0", /needs a tangential submodel/],
  ["hooke 1 0 tangential none", /needs a tangential submodel/],
  [`hooke 1 0 ${SMOOTH} damping none`, /damping velocity with a damping of 0/],
  [`hooke 1 50 ${SMOOTH} damping tsuji`, /restitution coefficient .* at most 1/],
  [`hooke 1 0 ${SMOOTH} damping coeff_restitution`, /restitution coefficient .* above 0/],
  ["hertz 1 0 tangential mindlin NULL 1 0.5", /NULL only if the normal law has a modulus/],
  ["hertz 1 0 tangential linear_history NULL 1 0.5", /stiffness .* found "NULL"/],
  ["hertz 1 0 tangential mindlin 1 1 -0.5", /friction of the tangential submodel mindlin/],
  [`hertz/material 1e5 0 1 ${SMOOTH}`, /poissonRatio .* at most 0.5/],
  [`mdr 1e5 0.3 100 0 0.5 0 ${SMOOTH}`, /mdr goes with damping mdr/],
  [`hertz 1 0 ${SMOOTH} damping mdr 1`, /mdr goes with damping mdr/],
  [`herz 1 0 ${SMOOTH}`, /did you mean "hertz"/],
  [`hertz 1 0 ${SMOOTH} roling sds 1 1 1`, /did you mean "rolling"/],
  ["hooke/history 1 NULL -1 NULL 0.5 1", /damping .* at least 0/],
])("refuses %s", (law, message) => {
  expect(() => contactModel(law)).toThrow(message);
});
