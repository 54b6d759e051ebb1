// npm run bench -- NAME [ARGUMENTS]: runs bench/NAME/index.ts, which times us beside the peers that it can find.
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";

const here = new URL(".", import.meta.url);
const names = readdirSync(here).filter((name) => existsSync(new URL(`${name}/index.js`, here)));
const [name, ...args] = process.argv.slice(2);

if (names.includes(name)) {
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}\n`);
  const { run }: { run(args: string[]): Promise<void> } = await import(`./${name}/index.js`);
  await run(args);
} else {
  console.error(`usage: npm run bench -- ${names.join("|")}`);
  process.exitCode = 2;
}
