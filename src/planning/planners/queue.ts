// Contacts that wait for an agent, by Erlang C: they come at random, take an exponential time, and nobody hangs up.
import { LagcastError } from '../../core/errors.js';
import { mean, sum } from '../../core/numeric.js';
import { checkOptions, number, required } from '../../core/options.js';
import { SECOND } from '../../series/civil.js';
import type { TimeIndex } from '../../series/time-index.js';
import { amount, chanceRule } from './planner.js';

export interface Queue {
  /** The mean time that a contact takes, with the work after it. */
  readonly handleSeconds: number;
  /** The target: `share` of the contacts, such as 0.8, wait no longer than this. */
  readonly answerWithinSeconds: number;
  readonly share: number;
  /** The share of those on duty who take no contacts, for sickness, training and breaks that no shift lists. Default 0. */
  readonly shrinkage?: number;
  /** The most of their time that agents may spend on contacts. Default 1. */
  readonly maxOccupancy?: number;
  /** The time over which a period's contacts come. Default: its length, which must then be less than a day. */
  readonly periodSeconds?: number;
}

/** Beyond this many agents' worth of work in a period, the unit of something is wrong. */
const MOST_LOAD = 1e7;

export class Erlang {
  readonly #queue: Required<Queue>;

  constructor(given: Queue, { freq }: TimeIndex) {
    const queue = checkOptions('planStaffing: queue', given, {
      handleSeconds: required(number({ above: 0 })),
      answerWithinSeconds: required(amount),
      share: required(chanceRule),
      shrinkage: number({ min: 0, below: 1 }),
      maxOccupancy: number({ above: 0, max: 1 }),
      periodSeconds: number({ above: 0 }),
    });
    const isOnClock = freq?.unit === 'millisecond' || freq?.unit === 'clock';
    const { periodSeconds = isOnClock ? freq.count / SECOND : undefined } = queue;
    if (periodSeconds === undefined)
      throw new LagcastError(
        'INVALID_OPTION',
        'planStaffing: a queue needs periods of less than a day, such as 30min. For others, give queue.periodSeconds.',
      );
    this.#queue = { shrinkage: 0, maxOccupancy: 1, ...queue, periodSeconds };
  }

  /** The target in words. */
  get target(): string {
    const { share, answerWithinSeconds, maxOccupancy } = this.#queue;
    const cap = maxOccupancy < 1 ? ` at an occupancy of up to ${maxOccupancy}` : '';
    return `answer ${share} of the contacts within ${answerWithinSeconds} s${cap}`;
  }

  /** The people on duty who meet the target over some equally likely counts of contacts, each weighted by its size. */
  staffFor(contacts: readonly number[]): number {
    const { share, maxOccupancy, shrinkage } = this.#queue;
    const loads = contacts.map((count) => this.#loadOf(count));
    const wanted = share * sum(loads);
    if (wanted === 0) return 0;
    const meets = (agents: number): boolean =>
      sum(loads.map((load) => load * this.#inTime(load, agents))) >= wanted;
    // Too few agents are known, and enough are looked for from there in growing steps.
    let [low, step] = [loads.length === 1 ? Math.floor(loads[0]) : 0, Math.ceil(Math.sqrt(mean(loads)))];
    for (; !meets(low + step); step *= 2) low += step;
    let high = low + step;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (meets(middle)) high = middle;
      else low = middle;
    }
    return Math.max(high, Math.ceil(mean(loads) / maxOccupancy - 1e-9)) / (1 - shrinkage);
  }

  /** The share of some contacts that are answered in time. A fraction of an agent counts in proportion. */
  answered(contacts: number, onDuty: number): number {
    const [load, agents] = [this.#loadOf(contacts), this.agentsOf(onDuty)];
    const [whole, part] = [Math.floor(agents), agents % 1];
    return (1 - part) * this.#inTime(load, whole) + (part > 0 ? part * this.#inTime(load, whole + 1) : 0);
  }

  /** How many of those on duty take contacts. */
  agentsOf(onDuty: number): number {
    const agents = onDuty * (1 - this.#queue.shrinkage);
    return Math.abs(agents - Math.round(agents)) < 1e-6 ? Math.round(agents) : agents;
  }

  /** How many of them are busy, on average. */
  busy(contacts: number, onDuty: number): number {
    return Math.min(this.#loadOf(contacts), this.agentsOf(onDuty));
  }

  /** The most contacts for which those on duty meet the target. */
  capacityOf(onDuty: number): number {
    const { share, maxOccupancy, periodSeconds, handleSeconds } = this.#queue;
    const agents = Math.floor(this.agentsOf(onDuty));
    let [low, high] = [0, agents * maxOccupancy];
    while (high - low > 1e-9 * agents) {
      const middle = (low + high) / 2;
      if (this.#inTime(middle, agents) >= share) low = middle;
      else high = middle;
    }
    return (low * periodSeconds) / handleSeconds;
  }

  /** In erlangs: the agents who would be busy all the time. */
  #loadOf(contacts: number): number {
    const load = (contacts * this.#queue.handleSeconds) / this.#queue.periodSeconds;
    if (load <= MOST_LOAD) return load;
    throw new LagcastError(
      'TOO_LARGE',
      `planStaffing: ${contacts} contacts in a period would need over ${MOST_LOAD} agents. Check handleSeconds and the demand.`,
    );
  }

  /** 1 - C e^(-(n - a) t / h), where the chance C of a wait comes from Erlang B by its recursion. */
  #inTime(load: number, agents: number): number {
    if (agents <= load) return 0;
    // The recursion forgets its start, so it can begin eight standard deviations below the load, at the fluid limit.
    const from = Math.max(Math.floor(load - 8 * Math.sqrt(load)), 0);
    let blocked = from > 0 ? 1 - from / load : 1;
    for (let n = from + 1; n <= agents && blocked > 1e-18; n++)
      blocked = (load * blocked) / (n + load * blocked);
    const waits = (agents * blocked) / (agents - load * (1 - blocked));
    return (
      1 - waits * Math.exp((-(agents - load) * this.#queue.answerWithinSeconds) / this.#queue.handleSeconds)
    );
  }
}
