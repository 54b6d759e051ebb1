import { nextMultiple } from "../../dynamics/output/observer.js";
import type { Part } from "../../dynamics/part.js";
import { FrameFile } from "../../formats/trajectories/frame-file.js";
import type { Entry, Named } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";

/** Reads `file`, `append` and `screen`. `open` starts the file, and resolves to a function that puts out a line. */
function readDestination(words: Words, script: Script, handlers: Record<string, () => unknown> = {}) {
  let [path, appends, isOnScreen]: [string | undefined, boolean, boolean] = [undefined, false, true];
  const toFile = (append: boolean) => () => ([path, appends] = [script.outputPath(words.word("the file")), append]);
  words.options({
    ...handlers,
    file: toFile(false),
    append: toFile(true),
    screen: () => (isOnScreen = words.flag("screen")),
  });
  return async (title?: string) => {
    const file = path === undefined ? undefined : await FrameFile.open(path, appends);
    if (title !== undefined) await file?.append(`${title}\n`);
    return async (line: string) => {
      if (isOnScreen) script.print(line);
      if (isOnScreen && !script.isChecking) script.options.onPrint?.(line);
      await file?.append(`${line}\n`);
    };
  };
}

export const printCommand: Entry<Promise<void>> = {
  usage: "TEXT [file NAME] [append NAME] [screen yes|no]",
  async read(words, script) {
    const text = words.word("the text");
    const open = readDestination(words, script);
    const line = script.variables.substitute(text);
    await (await open())(line);
  },
};

export const printFix: Entry<Part, Named> = {
  usage: "N TEXT [file NAME] [append NAME] [screen yes|no] [title TEXT]",
  read(words, script, { id }) {
    const [every, text] = [words.integer("the interval", { min: 1 }), words.word("the text")];
    let title = `# Fix print output for fix ${id}`;
    const open = readDestination(words, script, { title: () => (title = words.word("the title")) });
    let put: ((line: string) => Promise<void>) | undefined;
    let lastStep: number | undefined;
    const act = async () => {
      put ??= await open(title);
      const { step } = script.simulation.world;
      if (step % every !== 0 || step === lastStep) return;
      lastStep = step;
      await put(script.variables.substitute(text));
    };
    return {
      style: "print",
      needsAtomTally: true,
      action: { nextStep: (step) => nextMultiple(step, every), open: act, act },
    };
  },
};
