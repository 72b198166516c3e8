// The optimizer's figures: `gaps` to the optimum beside Optuna's TPE, and the cost of a `proposal`. An argument picks one.
import { SurrogateOptimizer, testFunctions } from '../dist/index.js';
import { startPeer } from './peer.js';

const SEEDS = Array.from({ length: 11 }, (_, seed) => seed);
const PROBLEMS = [
  ['Sphere on [−1, 1]³', testFunctions.sphere(3), 15],
  ['Branin', testFunctions.branin(), 40],
  ['Rosenbrock on [−2, 2]²', testFunctions.rosenbrock(2), 50],
  ['Hartmann 6', testFunctions.hartmann6(), 80],
];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function bestOfTpe(peer, { space, objective }, evaluations, seed) {
  await peer.call('start', { space, seed });
  let best = Infinity;
  for (let i = 0; i < evaluations; i++) {
    const value = objective(await peer.call('ask'));
    await peer.call('tell', { value });
    best = Math.min(best, value);
  }
  return best;
}

async function gaps() {
  const peer = await startPeer('optimizer.py');
  const { optuna } = peer.versions;
  console.log(
    `| Function | Evaluations | Median gap | Worst gap | Optuna ${optuna ?? '(not found)'} TPE, median |`,
  );
  console.log('| --- | --- | --- | --- | --- |');
  for (const [name, problem, maxEvaluations] of PROBLEMS) {
    const { space, objective, minimum } = problem;
    const [ours, theirs] = [[], []];
    for (const seed of SEEDS) {
      const optimizer = new SurrogateOptimizer({ space, objective, maxEvaluations, initialPoints: 10, seed });
      ours.push((await optimizer.optimize()).best.value - minimum);
      if (optuna) theirs.push((await bestOfTpe(peer, problem, maxEvaluations, seed)) - minimum);
    }
    const cells = [median(ours), Math.max(...ours), median(theirs)].map((gap) => gap?.toExponential(1) ?? '');
    console.log(`| ${name} | ${maxEvaluations} | ${cells.join(' | ')} |`);
  }
  peer.stop();
}

/** Times each `ask` that has 100 to 111 results of a real search behind it, the fit of the surrogate included. */
function proposal() {
  const { space, objective } = testFunctions.hartmann6();
  const timings = [0, 1, 2].flatMap((seed) => {
    const optimizer = new SurrogateOptimizer({ space, maxEvaluations: 200, seed });
    return Array.from({ length: 112 }, () => {
      const start = performance.now();
      const trial = optimizer.ask();
      const elapsed = performance.now() - start;
      optimizer.tell(trial, objective(trial.params));
      return elapsed;
    }).slice(100);
  });
  const [middle, most] = [median(timings), Math.max(...timings)].map((ms) => ms.toFixed(0));
  console.log(
    `A proposal from 100 points in 6 dimensions: median ${middle} ms, longest ${most} ms of ${timings.length}`,
  );
}

for (const [name, run] of Object.entries({ gaps, proposal }))
  if ((process.argv[2] ?? name) === name) await run();
