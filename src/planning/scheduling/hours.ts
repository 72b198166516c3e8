// Working hours. A task that pauses lasts longer from some starts than from others. Each such length becomes a mode of its
// own, with the starts that lead to it, so the search goes on dealing in fixed durations.
import { LagcastError, withContext } from '../../core/errors.js';
import { sum } from '../../core/numeric.js';
import { show, showList } from '../../core/text.js';
import { DAY, WEEK } from '../../series/civil.js';
import { closedDaysOf } from '../../series/place.js';
import type { TimeIndex } from '../../series/time-index.js';
import type { Zone } from '../../series/zone.js';
import { closesAfter, mayClose, periodEnd } from '../open-time.js';
import { WeekHours } from '../week-hours.js';
import { type Instance, isUsable, type Job, type Way } from './instance.js';
import { OpenSteps, type StepRange } from './open-steps.js';
import type { Resource } from './problem.js';
import { lastStepOf } from './windows.js';

/** Each step is looked at once, which for this many takes a few seconds. */
const MOST_STEPS = 2 ** 23;

interface Hours {
  readonly week: WeekHours | undefined;
  /** Counted from 1970. */
  readonly closedDays: ReadonlySet<number>;
}

/** The problem with the hours of its resources in its modes. They are laid out far enough for a start at `until`. */
export function withHours(instance: Instance, resources: readonly Resource[], until: number): Instance {
  const { index, tasks, links } = instance;
  const all = resources.map((resource) =>
    withContext(`Resource ${show(resource.name)}`, () => hoursOf(resource, index)),
  );
  if (!index || !(all.some(Boolean) || (mayClose(index) && tasks.some(({ pauses }) => !pauses))))
    return instance;
  const week = index.floorPosition(index.timeAt(0) + WEEK) + 1;
  const lastClosed = all
    .flatMap((hours) => [...(hours?.closedDays ?? [])])
    .reduce((a, b) => Math.max(a, b), 0);
  // From here on the weeks are alike, so a mode that has had no start will get none.
  const settled = Math.max(index.floorPosition(lastClosed * DAY), 0) + 4 * week;
  const listed = instance.resources.some(({ price }) => typeof price !== 'number') ? instance.horizon : 0;
  // Tasks that a maxLag ties together may have to wait a week for their hours to line up.
  const plain =
    until +
    lastStepOf({ ...instance, horizon: Infinity }) +
    week * links.filter(({ maxLag }) => maxLag < Infinity).length;
  for (let length = Math.max(plain, listed) + 4 * week; length <= MOST_STEPS; ) {
    const layout = new Layout(index, all, length);
    const jobs = tasks.map((task) => layout.job(task));
    const setups = instance.resources.map(({ setup }, r) => (setup ? layout.delayOf([r], setup.longest) : 0));
    const delays = tasks.map(({ modes, pauses }) =>
      Math.max(
        ...modes.map(
          (way) =>
            layout.delay(way, pauses) + Math.max(0, ...way.uses.map(({ resource }) => setups[resource])),
        ),
      ),
    );
    const laidOut = Math.max(plain + sum(delays), listed);
    if (laidOut > length || (layout.lacksStarts && length < settled)) {
      length = Math.max(laidOut, 2 * length);
      continue;
    }
    const stuck = jobs.find(
      ({ modes, optional }) => !optional && !modes.some((way) => isUsable(instance, way)),
    );
    if (stuck) throw neverOpen(stuck, resources);
    const supplies = instance.resources.map((supply, r) => ({
      ...supply,
      ...(all[r] && { open: layout.open([r]) }),
    }));
    return { ...instance, tasks: jobs, resources: supplies, laidOut };
  }
  throw new LagcastError(
    'TOO_LARGE',
    `With these hours the work could take over ${MOST_STEPS} steps. Use a longer step.`,
  );
}

function hoursOf({ hours, closedDays }: Resource, index: TimeIndex | undefined): Hours | undefined {
  if (hours === undefined && closedDays === undefined) return undefined;
  if (!index?.zone || index.freq?.spansDays)
    throw new LagcastError(
      'INVALID_MODEL',
      'Its hours and closedDays need steps of a day or less. Give the problem a start and a freq.',
    );
  return {
    week: hours === undefined ? undefined : new WeekHours(hours),
    closedDays: new Set(closedDaysOf({ closedDays })),
  };
}

function neverOpen(
  { name, modes: [{ uses, work, open }] }: Job,
  resources: readonly Resource[],
): LagcastError {
  const names = uses
    .flatMap(({ resource }) => resources[resource] ?? [])
    .filter((one) => one.hours ?? one.closedDays);
  const hours =
    names.length > 0 ? `the hours of ${showList(names.map((one) => one.name))}` : 'the open times';
  return new LagcastError(
    'INVALID_MODEL',
    open?.count
      ? `Task ${show(name)} may not pause, and ${hours} never have ${work} steps in a row. Let it pause, or split it.`
      : `Task ${show(name)} can never be worked on, since no whole step lies within ${hours}. Change those, or use a shorter step.`,
  );
}

/** The first `length` steps. Tasks share their machines and durations, so each answer is kept. */
class Layout {
  lacksStarts = false;
  readonly #hours: readonly (Hours | undefined)[];
  readonly #length: number;
  readonly #closes: Uint8Array;
  /** The wall times of each step's start and end. */
  readonly #walls: [Float64Array, Float64Array];
  readonly #open = new Map<string, OpenSteps>();
  readonly #starts = new Map<string, { byDuration: [number, StepRange[]][]; delay: number }>();

  constructor(index: TimeIndex, hours: readonly (Hours | undefined)[], length: number) {
    const zone = index.zone as Zone;
    this.#hours = hours;
    this.#length = length;
    this.#closes = new Uint8Array(length).map((_, step) => Number(closesAfter(index, step)));
    this.#walls = [
      new Float64Array(length).map((_, step) => zone.toWall(index.timeAt(step))),
      new Float64Array(length).map((_, step) => zone.toWall(periodEnd(index, step) - 1) + 1),
    ];
  }

  job(task: Job): Job {
    const modes = task.modes.flatMap((way): Way[] => {
      const resources = this.#limiting(way, task.pauses);
      if (!resources) return [way];
      const { byDuration } = this.#startsOf(resources, way.work, task.pauses);
      const open = this.open(resources);
      return byDuration.map(([duration, starts]) => ({ ...way, duration, starts, open }));
    });
    return { ...task, modes };
  }

  /** The most that waiting and pauses can add to a mode. */
  delay(way: Way, pauses: boolean): number {
    const resources = this.#limiting(way, pauses);
    return resources ? this.#startsOf(resources, way.work, pauses).delay : 0;
  }

  delayOf(resources: readonly number[], work: number): number {
    return work > 0 && resources.some((r) => this.#hours[r])
      ? this.#startsOf(resources, work, true).delay
      : 0;
  }

  /** The steps in which all of some resources are open. */
  open(resources: readonly number[]): OpenSteps {
    const [starts, ends] = this.#walls;
    const all = resources.map((r) => this.#hours[r] as Hours);
    const isOpen = (step: number): boolean =>
      all.every(
        ({ week, closedDays }) =>
          !closedDays.has(Math.floor(starts[step] / DAY)) && (week?.covers(starts[step], ends[step]) ?? true),
      );
    const open =
      this.#open.get(String(resources)) ??
      new OpenSteps(this.#length, isOpen, (step) => this.#closes[step] === 1);
    this.#open.set(String(resources), open);
    return open;
  }

  /** The resources whose hours bind a mode, or undefined if it can start at any step. */
  #limiting({ uses, work }: Way, pauses: boolean): number[] | undefined {
    const resources = uses.map(({ resource }) => resource).filter((r) => this.#hours[r]);
    return work === 0 || (pauses && resources.length === 0) ? undefined : resources.sort((a, b) => a - b);
  }

  #startsOf(
    resources: readonly number[],
    work: number,
    pauses: boolean,
  ): { byDuration: [number, StepRange[]][]; delay: number } {
    const key = `${resources} ${work} ${pauses}`;
    const known = this.#starts.get(key);
    if (known) return known;
    const open = this.open(resources);
    const byDuration: [number, StepRange[]][] = pauses
      ? [...open.byDistance(work - 1)].map(([distance, starts]) => [distance + 1, starts])
      : [[work, open.unbroken(work)]];
    const pieces = byDuration
      .flatMap(([duration, starts]) => starts.map(([first, last]) => ({ first, last, duration })))
      .sort((a, b) => a.first - b.first);
    const last = pieces.at(-1)?.last;
    // Of work that has open steps but too few, the layout is too short.
    const tail =
      last !== undefined ? this.#length - last - work : pauses && open.count > 0 ? this.#length : 0;
    const delay = pieces.reduce(
      (most, { first, duration }, k) =>
        Math.max(most, first - (pieces[k - 1]?.last ?? -1) - 1 + duration - work),
      tail,
    );
    this.lacksStarts ||= last === undefined;
    const found = {
      byDuration:
        last === undefined ? [[work, []] as [number, StepRange[]]] : byDuration.sort(([a], [b]) => a - b),
      delay,
    };
    this.#starts.set(key, found);
    return found;
  }
}
