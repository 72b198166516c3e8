// An objective in TypeScript, on a worker thread.
import { SurrogateOptimizer, threadExecutor } from 'lagcast';
import { bowl } from './bowl.js';

const executor = threadExecutor({ modules: ['./bowl.ts'], workers: 1 });
const space = { x: { type: 'float', low: -5, high: 5 } } as const;
const { best } = await new SurrogateOptimizer({
  objective: bowl,
  space,
  executor,
  maxEvaluations: 12,
}).optimize();
console.log(String(Math.abs(best.params.x - 1) < 1));
