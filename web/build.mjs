// Bundles src into assets, which the Go package embeds. With --check it only
// compares, and fails if assets is not what src gives. --to FOLDER writes elsewhere.
import { build } from "esbuild";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

const here = import.meta.dirname;
const to = process.argv.indexOf("--to");
const folder = to < 0 ? join(here, "assets") : process.argv[to + 1];

const result = await build({
  absWorkingDir: here,
  entryPoints: readdirSync(join(here, "src/entries")).map((name) => `src/entries/${name}`),
  outdir: folder,
  loader: { ".svg": "copy" },
  // The drawing library is large, and is fetched when a picture is first shown.
  external: ["./drawing.js"],
  bundle: true,
  minify: true,
  lineLimit: 400,
  format: "esm",
  target: "es2022",
  legalComments: "none",
  metafile: true,
  write: false,
});

/** Returns the licence of each package that went into the bundles. */
function licences() {
  const inputs = Object.keys(result.metafile.inputs);
  const names = new Set(inputs.flatMap((path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
  return [...names]
    .sort()
    .map((name) => {
      const home = join(here, "node_modules", name);
      const file = readdirSync(home).find((entry) => /^licen[cs]e/i.test(entry));
      if (!file) throw new Error(`${name} has no licence file`);
      const { version } = JSON.parse(readFileSync(join(home, "package.json"), "utf8"));
      return `== ${name} ${version}\n\n${readFileSync(join(home, file), "utf8").trim()}\n`;
    })
    .join("\n");
}

const files = new Map(result.outputFiles.map((file) => [basename(file.path), file.text]));
files.set("licences.txt", licences());

if (process.argv.includes("--check")) {
  const present = readdirSync(folder);
  const stale = [...new Set([...present, ...files.keys()])].filter(
    (name) => !present.includes(name) || files.get(name) !== readFileSync(join(folder, name), "utf8"),
  );
  if (stale.length > 0) {
    console.error(`These assets do not match their source; run "npm run build" in web: ${stale.join(", ")}`);
    process.exit(1);
  }
} else {
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(folder)) if (to < 0 && !files.has(name)) rmSync(join(folder, name));
  for (const [name, text] of files) writeFileSync(join(folder, name), text);
}
