// The optimizer's figures: `gaps` to the optimum beside Optuna's TPE, the cost of a `proposal`, `pi` beside random
// search, and the best point under `noise`. An argument picks one.
import { SurrogateOptimizer, testFunctions } from '../dist/index.js';
import { startPeer } from './peer.js';

const SEEDS = Array.from({ length: 11 }, (_, seed) => seed);
const PROBLEMS = [
  ['Sphere on [−1, 1]³', testFunctions.sphere(3), 15],
  ['Branin', testFunctions.branin(), 40],
  ['Rosenbrock on [−2, 2]²', testFunctions.rosenbrock(2), 50],
  ['Styblinski-Tang 4', testFunctions.styblinskiTang(4), 100],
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
    `| Function | Evaluations | Median gap | Worst gap | Seeds within 1 | Optuna ${optuna ?? '(not found)'} TPE, median |`,
  );
  console.log('| --- | --- | --- | --- | --- | --- |');
  for (const [name, problem, maxEvaluations] of PROBLEMS) {
    const { space, objective, minimum } = problem;
    const [ours, theirs] = [[], []];
    for (const seed of SEEDS) {
      const optimizer = new SurrogateOptimizer({ space, objective, maxEvaluations, initialPoints: 10, seed });
      ours.push((await optimizer.optimize()).best.value - minimum);
      if (optuna) theirs.push((await bestOfTpe(peer, problem, maxEvaluations, seed)) - minimum);
    }
    const cells = [median(ours), Math.max(...ours), median(theirs)].map((gap) => gap?.toExponential(1) ?? '');
    cells.splice(2, 0, ours.filter((gap) => gap < 1).length);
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

async function pi() {
  const { space, objective } = testFunctions.rosenbrock(2);
  const bests = (options) =>
    Promise.all(
      SEEDS.map(
        async (seed) =>
          (await new SurrogateOptimizer({ space, objective, seed, ...options }).optimize()).best.value,
      ),
    );
  const [ours, random] = [await bests({ acquisition: 'pi' }), await bests({ sampler: 'random' })];
  const wins = ours.filter((gap, k) => gap < random[k]).length;
  console.log(
    `pi beats random search in ${wins} of ${SEEDS.length} seeds: median gaps ${median(ours).toExponential(1)} and ${median(random).toExponential(1)}`,
  );
}

/** The sphere with normal noise of standard deviation 0.3. */
async function noise() {
  const { space, objective: truth } = testFunctions.sphere(2);
  const means = { 'By the surrogate': [0, 0], 'By the lowest draw': [0, 0] };
  for (const seed of SEEDS) {
    let state = 1e6 * (seed + 1);
    const uniform = () => {
      state = (state * 48_271) % 2_147_483_647;
      return state / 2_147_483_647;
    };
    const objective = (params) =>
      truth(params) + 0.3 * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
    const { best, trials } = await new SurrogateOptimizer({ space, objective, noisy: true, seed }).optimize();
    const picks = [best, trials.reduce((a, b) => (b.value < a.value ? b : a))];
    for (const [k, sums] of Object.values(means).entries()) {
      sums[0] += picks[k].value / SEEDS.length;
      sums[1] += truth(picks[k].params) / SEEDS.length;
    }
  }
  for (const [name, [reported, actual]] of Object.entries(means))
    console.log(`${name}: reported ${reported.toFixed(3)}, true ${actual.toFixed(3)}`);
}

for (const [name, run] of Object.entries({ gaps, proposal, pi, noise }))
  if ((process.argv[2] ?? name) === name) await run();
