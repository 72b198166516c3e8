// The search around the solver. Each worker takes one step after another: a slice of the complete search, which gives
// bounds and proofs, or one neighbourhood of the current schedule, which gives most of the better schedules.
import { setImmediate } from 'node:timers/promises';
import { withContext } from '../../core/errors.js';
import { argMax, range, sum } from '../../core/numeric.js';
import { check, listOf, text } from '../../core/options.js';
import { type Random, seededRandom } from '../../core/random.js';
import type { Board, Scored } from './board.js';
import { toSchedule } from './check.js';
import { finder } from './compile.js';
import { Greedy } from './greedy.js';
import { type Assignment, peakOf } from './instance.js';
import type { Limits } from './limits.js';
import { aroundCore, type Neighborhood, PICKERS } from './neighborhoods.js';
import { Population } from './population.js';
import {
  type Answer,
  type Asker,
  askAround,
  askForBetter,
  askForCore,
  suitsCompleteSearch,
} from './questions.js';

/** In deterministic time. */
const FIRST_SLICE = 0.02;
const SLICE_GROWTH = 4;
/** Up to this many tasks the first slice usually ends the search, so no second process is started before it has. */
const FEW_TASKS = 40;
/** A step of blending places about so many tasks, which takes about as long as this much deterministic time. */
const [BLEND_TASKS, BLEND_WORK] = [6000, 0.003];

export type NeighborhoodName = keyof typeof PICKERS | 'core' | 'blend';

export interface SearchSettings {
  readonly seed: number;
  readonly gap: number;
  readonly workers: number;
  readonly neighborhoods: readonly (NeighborhoodName | Neighborhood)[];
}

/** A kind of step, and how it has fared. Effort is in seconds, or in work where the clock may play no part. */
interface Arm {
  readonly kind: NeighborhoodName | Neighborhood | 'complete';
  /** How many tasks it frees. */
  size: number;
  /** Its claim to effort before it has earned any. All that is earned adds up to 1. */
  readonly prior: number;
  effort: number;
  /** Grows with each better schedule, by more the later that comes. */
  credit: number;
  running: number;
}

export class Search {
  readonly #board: Board;
  readonly #limits: Limits;
  readonly #settings: SearchSettings;
  readonly #greedy: Greedy;
  readonly #population: Population;
  readonly #complete: Arm;
  readonly #arms: Arm[];
  #steps = 0;
  #stage = 0;
  #slice = FIRST_SLICE;
  #isSmall = true;

  constructor(board: Board, limits: Limits, settings: SearchSettings) {
    this.#board = board;
    this.#limits = limits;
    this.#settings = settings;
    this.#greedy = new Greedy(board.instance, board.scores);
    this.#population = new Population(board, this.#greedy);
    const size = Math.min(Math.max(board.instance.tasks.length / 4, 2), 40);
    const { tasks, resources, objectives } = board.instance;
    // Blending puts every task early, which serves every objective but the cost.
    const suitsBlending =
      !objectives.includes('cost') &&
      tasks.some(({ modes }) =>
        modes.some(({ uses }) =>
          uses.some(({ resource, units }) => 2 * units <= peakOf(resources[resource])),
        ),
      );
    const arm = (kind: Arm['kind']): Arm => ({
      kind,
      size,
      prior: kind === 'blend' && suitsBlending ? 2 : 0.15,
      effort: 0,
      credit: 0,
      running: 0,
    });
    this.#complete = arm('complete');
    this.#arms = settings.neighborhoods.map(arm);
  }

  /** One greedy schedule at once, and then disturbed ones: fewer, the larger the problem. */
  async runGreedy(): Promise<void> {
    const board = this.#board;
    const random = seededRandom(this.#settings.seed, 'greedy');
    const passes = Math.min(Math.ceil(10_000 / board.instance.tasks.length), 100);
    for (let pass = 0; pass < passes; pass++) {
      const built = await this.#limits.pace(this.#greedy.build(pass === 0 ? undefined : random));
      board.consider(built);
      if (built && !this.#limits.isOver) board.consider(await this.#limits.pace(this.#greedy.justify(built)));
      await setImmediate();
      if (this.#limits.isOver || board.bounds.every((_, stage) => board.isProved(stage))) return;
    }
  }

  /** Each objective in turn gets an equal share of what is left. */
  async runSolver(): Promise<void> {
    const board = this.#board;
    const workers = range(this.#settings.workers);
    for (this.#stage = 0; this.#stage < board.bounds.length; this.#stage++) {
      const whole = this.#limits.share(1);
      const share = whole.share(1 / (board.bounds.length - this.#stage));
      // Until there is a schedule, the end of a share is no reason to stop.
      const limits = (): Limits => (board.current ? share : whole);
      const isProved = (): boolean => board.isProved(this.#stage, this.#settings.gap);
      const isDone = (): boolean => limits().isOver || isProved();
      this.#slice = FIRST_SLICE;
      this.#isSmall = suitsCompleteSearch(board.instance, this.#stage);
      if (!isDone() && board.instance.tasks.length <= FEW_TASKS) (await this.#step(limits()))();
      if (this.#limits.isRepeatable) {
        // Results are taken in a fixed order, so they do not depend on which worker is faster.
        while (!isDone())
          for (const finish of await Promise.all(workers.map(() => this.#step(limits())))) finish();
        continue;
      }
      const work = async (): Promise<void> => {
        while (!isDone()) (await this.#step(limits()))();
        if (isProved()) whole.stop();
      };
      await Promise.all(workers.map(work));
    }
  }

  /** Runs one step. Calling what it returns puts the result on the board. */
  async #step(limits: Limits): Promise<() => void> {
    const [board, arm] = [this.#board, this.#nextArm()];
    const random = seededRandom(this.#settings.seed, this.#steps++);
    const asker = { board, stage: this.#stage, limits, seed: Math.floor(random() * 2 ** 31) };
    const slice = this.#slice;
    arm.running++;
    // After the first slice, each ends at the first better schedule, so that stopping loses none.
    const answer: Answer & { bound?: number } =
      arm.kind === 'complete'
        ? await askForBetter(asker, {
            maxDeterministicTime: slice,
            stopAfterFirstSolution: slice > FIRST_SLICE,
          })
        : await this.#explore(arm, asker, board.current as Scored, random);
    return () => {
      if (this.#limits.isStopped) return;
      const { status, found, work, seconds, bound } = answer;
      const before = board.best;
      arm.running--;
      arm.effort += limits.isRepeatable ? work : seconds;
      limits.spend(work);
      this.#take(found);
      if (bound !== undefined) board.raiseBound(asker.stage, bound);
      if (board.best !== before) arm.credit += sum(this.#arms.map(({ effort }) => effort));
      if (arm.kind === 'complete' && (slice === FIRST_SLICE || status === 'unknown'))
        this.#slice = Math.max(this.#slice, slice * SLICE_GROWTH);
      // A neighbourhood widens when it holds nothing better, and narrows when it is too hard to search through.
      const factor = status !== 'optimal' ? 0.88 : board.best === before ? 1.12 : 1;
      arm.size = Math.min(Math.max(arm.size * factor, 2), board.instance.tasks.length);
    };
  }

  /** Up to half of the effort goes to the complete search, and most of the rest to what has done best. */
  #nextArm(): Arm {
    const complete = this.#complete;
    // Blending runs in this process, so two steps of it would only wait for each other.
    const open = this.#arms.filter(({ kind, running }) => kind !== 'blend' || running === 0);
    const isDue =
      this.#slice === FIRST_SLICE || complete.effort <= sum(this.#arms.map(({ effort }) => effort));
    if (!this.#board.current || open.length === 0 || (isDue && this.#isSmall && complete.running === 0))
      return complete;
    const credit = sum(open.map((arm) => arm.credit)) || 1;
    return open[argMax(open.map((arm) => (arm.prior + arm.credit / credit) / (arm.effort + 1e-9)))];
  }

  async #explore(
    { kind, size: wanted }: Arm,
    asker: Asker,
    current: Scored,
    random: Random,
  ): Promise<Answer> {
    const { instance } = this.#board;
    const size = Math.round(wanted);
    if (kind === 'blend') {
      const began = performance.now();
      const found = this.#limits.finish(
        this.#population.evolve(current, Math.ceil(BLEND_TASKS / instance.tasks.length), random),
      );
      const seconds = (performance.now() - began) / 1000;
      await setImmediate();
      return { status: 'feasible', found, work: BLEND_WORK, seconds };
    }
    if (kind === 'core') {
      const { core, work, seconds } = await askForCore(asker, current);
      const answer = await askAround(
        asker,
        current,
        new Set(aroundCore(core, instance, current, size, random)),
      );
      return { ...answer, work: answer.work + work, seconds: answer.seconds + seconds };
    }
    if (typeof kind === 'string')
      return askAround(
        asker,
        current,
        new Set(PICKERS[kind as keyof typeof PICKERS](instance, current, size, random)),
      );
    const names = kind(toSchedule(instance, current), size, random);
    check('What a neighborhood returns', names, listOf(text));
    return askAround(
      asker,
      current,
      new Set(withContext('A neighborhood', () => names.map(finder('task', instance.tasks)))),
    );
  }

  #take(found: Assignment | undefined): void {
    if (!found) return;
    this.#board.consider(found);
    if (!this.#limits.isStopped) this.#board.consider(this.#limits.finish(this.#greedy.justify(found)));
  }
}
