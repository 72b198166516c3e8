// AssemblyScript. Matrices are row-major f32, and are passed as addresses. Strides are in bytes.
export { addLevels, dropOut, gateDeltas, spreadToLevels } from './layers';
export { addScaled, gatherRows, multiply, sumRows, transpose } from './matrix';
export { adadeltaStep, adamaxStep, momentStep } from './steps';
