// Fails if files in src import each other in a cycle. Imports of types count too.
import { readFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import ts from "typescript";

const src = join(import.meta.dirname, "src");
const options = { moduleResolution: ts.ModuleResolutionKind.Bundler, jsx: ts.JsxEmit.ReactJSX };
const finished = new Set();

/**
 * @param {string} file
 * @param {string[]} importers The chain of imports that led to the file.
 */
function visit(file, importers) {
  if (finished.has(file)) return;
  if (importers.includes(file)) {
    const cycle = [...importers.slice(importers.indexOf(file)), file];
    console.error(`These files import each other: ${cycle.map((path) => relative(src, path)).join(" -> ")}`);
    process.exit(1);
  }
  for (const { fileName } of ts.preProcessFile(readFileSync(file, "utf8")).importedFiles) {
    const target = ts.resolveModuleName(fileName, file, options, ts.sys).resolvedModule;
    if (target && !target.isExternalLibraryImport) visit(resolve(target.resolvedFileName), [...importers, file]);
  }
  finished.add(file);
}

for (const file of ts.sys.readDirectory(src, [".ts", ".tsx"])) visit(resolve(file), []);
