// The hot loops of binning and tree growth, in AssemblyScript. They allocate nothing: ../workspace.ts lays out the memory
// and passes addresses in. Their signatures are repeated for TypeScript in ../runtime.ts.
export { binColumns } from './binning';
export { clear, setBuffers, setRules, setSize } from './layout';
export { partition } from './partition';
export { addSteps, sumGradients } from './scores';
export { evaluate, setNode } from './search';
export { fillStripes } from './stripes';
export { runTask } from './tasks';
export { abandonTask, work } from './threads';
