// The hot loops of tree growth, in AssemblyScript. They allocate nothing: ../workspace.ts lays out the memory and
// passes addresses in. Their signatures are repeated for TypeScript in ../runtime.ts.
export { addToScores, squaredErrorGradients, sumGradients } from './gradients';
export { interleave } from './histogram';
export { setData, setNode, setRules } from './layout';
export { partition } from './partition';
export { evaluate } from './search';
export { runTask } from './tasks';
export { abandonTask, work } from './threads';
