// The search around the solver. Each worker takes one step after another: a slice of the complete search, which gives
// bounds and proofs, or one neighbourhood of the current schedule, which gives most of the better schedules.
import { setImmediate } from 'node:timers/promises';
import { withContext } from '../../core/errors.js';
import { groupBy, range } from '../../core/numeric.js';
import { check, listOf, text } from '../../core/options.js';
import { type Random, seededRandom } from '../../core/random.js';
import { runCpSat } from '../cpsat/processes.js';
import type { CpModel, Parameters, Reply } from '../cpsat/protocol.js';
import { Translation } from '../cpsat/translation.js';
import { combine, combineAll, rowOf } from '../model/linear.js';
import type { Board, Scored } from './board.js';
import { toSchedule } from './check.js';
import { finder } from './compile.js';
import { Encoding, type Scope } from './encode.js';
import { Greedy } from './greedy.js';
import type { Limits } from './limits.js';
import { aroundCore, keptOrder, type Neighborhood, PICKERS } from './neighborhoods.js';
import { type Choices, choicesOf } from './windows.js';

export type NeighborhoodName = keyof typeof PICKERS | 'core';

export interface SearchSettings {
  readonly seed: number;
  readonly gap: number;
  readonly workers: number;
  readonly neighborhoods: readonly (NeighborhoodName | Neighborhood)[];
}

/** A step that has run. Calling it puts what it found on the board. */
type Finish = () => void;

const X = JSON.parse(process.env.X ?? '{}');
const FIRST_SLICE = X.first ?? 0.02;
const SLICE_GROWTH = 3;
const STEP_WORK = X.work ?? 0.01;
const COMPLETE: Parameters = { linearizationLevel: 0, ...X.complete };
const PARTIAL: Parameters = { linearizationLevel: 0, cpModelProbingLevel: 0, symmetryLevel: 0, useSatInprocessing: false, cpModelPresolve: false, ...X.partial };

export class Search {
  readonly #board: Board;
  readonly #limits: Limits;
  readonly #settings: SearchSettings;
  readonly #random: Random;
  readonly #greedy: Greedy;
  readonly #choices: Choices;
  readonly #arms: { readonly kind: NeighborhoodName | Neighborhood; size: number; effort: number; gains: number; n: number; done: number }[];
  #stage = 0;
  #slice = FIRST_SLICE;
  #slicesRunning = 0;
  readonly #effort = { complete: 0, partial: 0 };

  constructor(board: Board, limits: Limits, settings: SearchSettings) {
    this.#board = board;
    this.#limits = limits;
    this.#settings = settings;
    this.#random = seededRandom(settings.seed);
    this.#greedy = new Greedy(board.instance, board.scores);
    this.#choices = choicesOf(board.instance);
    const size = Math.min(board.instance.tasks.length / 3, 30);
    this.#arms = (X.arms ?? settings.neighborhoods).map((kind: any) => ({ kind, size, effort: 0, gains: 0, n: 0, done: 0 }));
  }

  /** One greedy schedule at once, and then disturbed ones: fewer, the larger the problem. */
  async runGreedy(): Promise<void> {
    const board = this.#board;
    const passes = Math.min(Math.ceil(10_000 / board.instance.tasks.length), 100);
    for (let pass = 0; pass < passes; pass++) {
      const built = this.#greedy.build(pass === 0 ? undefined : this.#random);
      board.consider(built);
      if (built) board.consider(this.#greedy.justify(built));
      await setImmediate();
      if (this.#limits.isOver || board.bounds.every((_, stage) => board.isProved(stage))) return;
    }
  }

  /** Each objective in turn gets an equal share of what is left. */
  async runSolver(): Promise<void> {
    const count = this.#board.bounds.length;
    for (this.#stage = 0; this.#stage < count; this.#stage++) {
      const share = this.#limits.share(1 / (count - this.#stage));
      const isDone = (): boolean =>
        this.#limits.isOver || this.#board.isProved(this.#stage, this.#settings.gap) || (share.isOver && !!this.#board.current);
      this.#slice = FIRST_SLICE;
      // Most small problems end in the first slice, and then no second process is started.
      if (!isDone() && this.#board.instance.tasks.length <= 40) (await this.#step(share))();
      await (this.#limits.isRepeatable ? this.#inRounds(share, isDone) : this.#freely(share, isDone));
    }
    if (X.log) console.log(this.#effort, this.#slice, this.#arms.map((a) => JSON.stringify(a, (_, v) => (typeof v === 'number' ? +v.toFixed(1) : v))));
  }

  /** Results are taken in a fixed order, so they do not depend on which worker is faster. */
  async #inRounds(share: Limits, isDone: () => boolean): Promise<void> {
    while (!isDone())
      for (const finish of await Promise.all(range(this.#settings.workers).map(() => this.#step(share)))) finish();
  }

  async #freely(share: Limits, isDone: () => boolean): Promise<void> {
    const work = async (): Promise<void> => {
      while (!isDone()) (await this.#step(share))();
      share.stop();
    };
    await Promise.all(range(this.#settings.workers).map(work));
  }

  async #step(share: Limits): Promise<Finish> {
    const { current } = this.#board;
    const { complete, partial } = this.#effort;
    const isDue = this.#slicesRunning === 0 && (this.#slice === FIRST_SLICE || complete <= partial * (X.ratio ?? 1)) && X.ratio !== 0;
    // Until there is a schedule, this objective's share is no reason to stop.
    if (!current) return this.#complete(this.#limits);
    return isDue || this.#arms.length === 0 ? this.#complete(share) : this.#partial(current, share);
  }

  /** Looks for a better schedule among all. After the first slice it ends at the first, so that stopping loses none. */
  async #complete(limits: Limits): Promise<Finish> {
    const [board, stage, slice] = [this.#board, this.#stage, this.#slice];
    const { current, instance } = board;
    const highest = current ? [...current.scores.slice(0, stage), current.scores[stage] - 1] : [];
    const encoding = this.#encode({ choices: this.#choices, limits: highest });
    const translation = new Translation(encoding.problem(encoding.objective(instance.objectives[stage])));
    const hint = current && X.chint !== false ? board.decisions.values(current) : [];
    const isFirst = slice === FIRST_SLICE;
    const parameters = { ...COMPLETE, maxDeterministicTime: slice, stopAfterFirstSolution: !isFirst };
    if (instance.objectives[stage] !== 'makespan') parameters.linearizationLevel = 1;
    this.#slicesRunning++;
    const { reply, effort } = await this.#run(translation.model(hint), parameters, limits);
    return () => {
      this.#slicesRunning--;
      this.#effort.complete += effort;
      if (X.log) console.log('slice', slice, reply.status, highest, reply.bound, effort.toFixed(1), reply.work.toFixed(3));
      if (isFirst || reply.status === 'unknown') this.#slice = Math.max(this.#slice, slice * SLICE_GROWTH);
      this.#take(translation, reply);
      const beyond = current?.scores[stage] ?? Infinity;
      board.raiseBound(stage, reply.status === 'infeasible' ? beyond : Math.min(Math.ceil(translation.cost(reply.bound) - 1e-6), beyond));
    };
  }

  /** Looks for the best schedule in a neighbourhood. One that is as good will do, since it opens other ways on. */
  async #partial(current: Scored, limits: Limits): Promise<Finish> {
    const [board, stage] = [this.#board, this.#stage];
    const { instance } = board;
    const arm = this.#arms.reduce((a, b) => (b.effort / (1 + b.gains) < a.effort / (1 + a.gains) ? b : a));
    const picked = await this.#pick(arm.kind, current, Math.round(arm.size), limits);
    const free = new Set(picked.tasks);
    const choices = this.#choices.map((open, t) => (free.has(t) ? open : [current.modes[t]]));
    const order = keptOrder(instance, current, free);
    const encoding = this.#encode({ choices, limits: current.scores.slice(0, stage + 1), order, free });
    let cost = encoding.objective(instance.objectives[stage]);
    if (X.tie) {
      const work = combineAll([...free].map((t) => [encoding.byMode(t, (m) => instance.tasks[t].modes[m]?.duration ?? 0), 1]));
      if (work.variables.length) cost = combine([cost, X.tie], [work, 1]);
    }
    const translation = new Translation(encoding.problem(cost));
    const parameters = { ...PARTIAL, maxDeterministicTime: STEP_WORK };
    const { reply, effort } = await this.#run(translation.model(X.hint ? board.decisions.values(current) : []), parameters, limits);
    return () => {
      const before = board.best;
      this.#take(translation, reply);
      this.#effort.partial += effort + picked.effort;
      arm.effort += effort + picked.effort;
      arm.gains = 0.9 * arm.gains + Number(board.best !== before);
      arm.n++;
      arm.done += Number(reply.status === 'optimal');
      const factor = reply.status !== 'optimal' ? (X.down ?? 0.9) : board.best === before ? (X.up ?? 1.05) : 1;
      arm.size = Math.min(Math.max(arm.size * factor, 2), instance.tasks.length);
    };
  }

  async #pick(kind: NeighborhoodName | Neighborhood, current: Scored, size: number, limits: Limits): Promise<{ tasks: number[]; effort: number }> {
    const { instance } = this.#board;
    if (typeof kind === 'function') {
      const names = kind(toSchedule(instance, current), size, this.#random);
      check('What a neighborhood returns', names, listOf(text));
      return { tasks: withContext('A neighborhood', () => names.map(finder('task', instance.tasks))), effort: 0 };
    }
    if (kind !== 'core') return { tasks: PICKERS[kind](instance, current, size, this.#random), effort: 0 };
    // Drawn now, since after the wait the order of draws would depend on timing.
    const [seed, random] = [this.#seed(), seededRandom(this.#random())];
    const order = keptOrder(instance, current, new Set());
    const incoming = groupBy(order, ({ after }) => after);
    const highest = [...current.scores.slice(0, this.#stage), current.scores[this.#stage] - 1];
    const encoding = this.#encode({ choices: this.#choices, limits: highest, free: new Set() });
    const assumed = current.modes.map((mode, t) =>
      encoding.assume([rowOf(encoding.isIn(t, mode), 1, 1), ...(incoming.get(t) ?? []).map((link) => encoding.linkRow(link))]),
    );
    const translation = new Translation(encoding.problem());
    const assumptions = assumed.map((variable) => translation.form({ variables: [variable], coefficients: [1], constant: 0 }).variables[0]);
    const { reply, effort } = await this.#run({ ...translation.model(), assumptions }, { ...PARTIAL, maxDeterministicTime: STEP_WORK, randomSeed: seed }, limits);
    const core = reply.core.map((literal) => assumptions.indexOf(literal));
    return { tasks: aroundCore(core, instance, current, size, random), effort };
  }

  #encode(scope: Scope): Encoding {
    const { instance, scores, decisions } = this.#board;
    return new Encoding(instance, scores, decisions, scope);
  }

  #seed(): number {
    return Math.floor(this.#random() * 2 ** 31);
  }

  async #run(model: CpModel, parameters: Parameters, limits: Limits): Promise<{ reply: Reply; effort: number }> {
    const t = performance.now();
    const reply = await limits.run({ model, parameters: { randomSeed: this.#seed(), ...parameters } });
    limits.spend(reply);
    (globalThis as any).cpu = ((globalThis as any).cpu ?? 0) + (reply as any).cpu;
    if ((globalThis as any).cpu > X.cpu) this.#limits.stop();
    return { reply, effort: (reply as any).cpu ?? 0 };
  }

  #take(translation: Translation, { solutions }: Reply): void {
    if (solutions.length === 0) return;
    const found = this.#board.decisions.assignment(translation.values(solutions[0]));
    this.#board.offer(found);
    if (X.justify !== false) this.#board.consider(this.#greedy.justify(found));
  }
}
