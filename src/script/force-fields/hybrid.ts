import { InputError } from "../../core/errors.js";
import { HybridPair, type SubStyle } from "../../dynamics/forces/hybrid-pair.js";
import { GranularPair } from "../../dynamics/granular/pair.js";
import type { Entry, PairStyle, TypePairs } from "../extension.js";
import type { Script } from "../script.js";
import { UnsupportedError, Words, withoutSuffix } from "../words.js";

export function currentPair({ pairStyle }: Script): PairStyle {
  if (!pairStyle) throw new InputError("a pair_style must come first");
  return pairStyle.style;
}

export function readTypePairs(words: Words, { simulation: { world } }: Script): TypePairs {
  const [first, second] = [0, 1].map(() => words.typeRange("the type", world.typeCount, world.topology.labels.atom));
  const isSingle = first.length === 1 && second.length === 1;
  const pairs = first.flatMap((i) =>
    second.filter((j) => isSingle || i <= j).map((j) => [Math.min(i, j), Math.max(i, j)] as const),
  );
  if (pairs.length === 0) throw new InputError("these ranges hold no pair with I ≤ J");
  return pairs;
}

/** A style of a hybrid by its name, and by its number too if it is there more than once. */
export function readSubStyle(words: Words, { subStyles }: Pick<PairStyle, "subStyles">): PairStyle {
  if (!subStyles) throw new InputError("only a hybrid pair style has styles to choose from");
  const name = words.style("in this hybrid, the style", [...new Set(subStyles.map(({ words: [own] }) => own))]);
  const twins = subStyles.filter(({ words: [own] }) => own === name);
  return twins[twins.length > 1 ? words.integer(`the number of the ${name}`, { min: 1, max: twins.length }) - 1 : 0]
    .style;
}

function readStyles(words: Words, script: Script): NonNullable<PairStyle["subStyles"]> {
  const names = Object.keys(script.tables.pairStyles).filter((name) => !name.startsWith("hybrid"));
  const found: { name: string; style: PairStyle }[] = [];
  // The styles of a hybrid always start afresh.
  script.pairStyle = undefined;
  do {
    const [name, own] = [words.style("the pair style", names), [] as string[]];
    while (!words.isDone && !names.includes(withoutSuffix(words.peek() ?? ""))) own.push(words.word("an argument"));
    const rest = new Words(own);
    found.push({ name, style: script.tables.pairStyles[name].read(rest, script) });
    rest.finish();
  } while (!words.isDone);
  return found.map((one) => {
    const twins = found.filter(({ name }) => name === one.name);
    return { words: [one.name, ...(twins.length > 1 ? [String(twins.indexOf(one) + 1)] : [])], style: one.style };
  });
}

/** One kernel resolves all contacts, so that in the hybrid itself a granular style only marks its pairs of types. */
function markerFor(contacts: GranularPair): SubStyle {
  return { style: contacts.style, restrictTo() {} };
}

export const hybridEntry = (isOverlay: boolean): Entry<PairStyle> => ({
  usage: "STYLE … STYLE …; pair_coeff I J STYLE [N] …, or I J none",
  read(words, script) {
    const subStyles = readStyles(words, script);
    const members = new Map(
      subStyles.map(({ style, words: [name] }): [PairStyle, SubStyle] => {
        if (style.part instanceof GranularPair) return [style, markerFor(style.part)];
        if (!("restrictTo" in style.part)) throw new UnsupportedError(`${name} cannot be part of a hybrid`);
        return [style, style.part as SubStyle];
      }),
    );
    const hybrid = Object.assign(new HybridPair([...members.values()]), {
      style: isOverlay ? "hybrid/overlay" : "hybrid",
    });
    const granular = [...members].flatMap(([{ part }, marker]) =>
      part instanceof GranularPair ? [[marker, part] as const] : [],
    );
    const whole: PairStyle = {
      part: granular.length > 0 ? GranularPair.within(hybrid, new Map(granular)) : hybrid,
      subStyles,
      coefficients(typePairs, rest) {
        if (rest.accept("none")) {
          for (const [i, j] of typePairs) hybrid.assign(i, j);
          return;
        }
        const style = readSubStyle(rest, whole);
        const assign = () => {
          for (const [i, j] of typePairs)
            if (style.covers?.(i, j) ?? true)
              hybrid[isOverlay ? "overlay" : "assign"](i, j, members.get(style) as SubStyle);
        };
        const pending = style.coefficients(typePairs, rest);
        return pending ? pending.then(assign) : assign();
      },
    };
    return whole;
  },
});
