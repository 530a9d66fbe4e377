// "./drawing.js" is a bundle of its own, beside the console's.
export * from "../entries/drawing";
