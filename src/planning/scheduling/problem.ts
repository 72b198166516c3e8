// A scheduling problem and its answer, as plain data. Time is counted in whole steps from 0.
import type { HolidaySource } from '../../features/holiday-calendar.js';
import type { Frequency } from '../../series/frequency.js';
import type { Series } from '../../series/series.js';

export interface ScheduleProblem {
  readonly tasks: readonly Task[];
  readonly resources?: readonly Resource[];
  readonly precedences?: readonly Precedence[];
  readonly zones?: readonly Zone[];
  /** What to minimise. Of several, each counts only among the schedules that are best by those before it. Default `makespan`. */
  readonly objective?: Objective | readonly Objective[];
  /** The step by which everything must have ended. Default: the end of the shortest capacity or price over time. */
  readonly horizon?: Moment;
  /** The date of step 0. Default: the first time that every Series has. */
  readonly start?: string | Date;
  /** The length of a step, such as `15min`, if no Series gives it. With opening hours, only open times are steps. */
  readonly freq?: string | Frequency;
  /** Days on which nothing works, which have no steps: dates, and a country's holidays. */
  readonly closedDays?: readonly string[];
  readonly holidays?: HolidaySource;
  /** Of `start`, if no Series gives it. Default UTC. */
  readonly timeZone?: string;
}

/** `skipped` is the total weight of the optional tasks that are left out and have no penalty. */
export type Objective = 'makespan' | 'lateness' | 'cost' | 'skipped';

/** A step, or a date if the problem has dates. */
export type Moment = number | string | Date;

/** One value for all time, or one for each step. Records are a Series as JSON holds it. */
export type OverTime =
  number | readonly number[] | Series | readonly { readonly time: string | number; readonly value: number }[];

/** One way to do a task. What it leaves out is taken from the task. */
export interface Mode {
  readonly name?: string;
  readonly duration?: number;
  /** How much of each resource it holds while it runs. A list stands for 1 of each. */
  readonly uses?: Readonly<Record<string, number>> | readonly string[];
  /** Resources of which it needs any one, such as machines or stations: a list, or the duration on each. */
  readonly on?: Readonly<Record<string, number>> | readonly string[];
  readonly cost?: number;
}

export interface Task extends Mode {
  readonly name: string;
  readonly modes?: readonly Mode[];
  /** What a machine must be set up for, such as a colour. */
  readonly kind?: string;
  /** Whether it may stop for closed times, and go on after them. Default true. */
  readonly pauses?: boolean;
  /** Tasks that end before it starts. */
  readonly after?: readonly string[];
  /** The earliest start. */
  readonly release?: Moment;
  /** The latest end. */
  readonly deadline?: Moment;
  /** Each step by which it ends after this adds its weight to the lateness. */
  readonly due?: Moment;
  /** Default 1. */
  readonly weight?: number;
  /** It may be left out, and then its precedences do not bind. */
  readonly optional?: boolean;
  /** What leaving it out adds to the cost. */
  readonly penalty?: number;
}

export interface Resource {
  readonly name: string;
  /** How much can be in use at once. Default 1, which is one task at a time, or no limit if there is a total. */
  readonly capacity?: OverTime;
  /** How much all tasks may use together, each counted once whatever its duration. */
  readonly total?: number;
  /** The cost of using 1 for one step. */
  readonly price?: OverTime;
  /** When it works, on the local clock, such as `MON-FRI 06:00-14:00`. Default: always. */
  readonly hours?: string;
  readonly closedDays?: readonly string[];
  /** The open steps that it needs between tasks: one number for any change of kind, or a list. */
  readonly setup?: number | readonly Setup[];
}

/** Without `from` or `to`, it holds for any other kind. */
export interface Setup {
  readonly from?: string;
  readonly to?: string;
  readonly duration: number;
}

export interface Precedence {
  readonly before: string;
  readonly after: string;
  /** The least number of steps until `after` starts. It may be negative. Default 0. */
  readonly lag?: number;
  /** The most. */
  readonly maxLag?: number;
  /** The point of `before` that the lags count from. Default `end`. */
  readonly from?: 'start' | 'end';
}

/** A place in which one task works at a time. */
export interface Zone {
  readonly name: string;
  readonly tasks: readonly string[];
  /** While any of these runs, no task works in the zone. They may run beside each other. */
  readonly blockedBy?: readonly string[];
}

/** Where a schedule puts a task. */
export interface Placement {
  readonly name: string;
  readonly start: number;
  readonly end?: number;
  /** For a task with modes: the mode's name, or its position from 1 as text. */
  readonly mode?: string;
  /** For a task with alternatives: the resource that it got. */
  readonly on?: string;
}

export interface ScheduledTask extends Placement {
  readonly end: number;
  /** The steps of setup that come before it, if any. */
  readonly setup?: number;
  /** If the problem has dates. */
  readonly startTime?: string;
  readonly endTime?: string;
}

export interface Schedule {
  /** The value of the first objective. */
  readonly objective: number;
  readonly makespan: number;
  readonly lateness: number;
  readonly cost: number;
  /** In the order of the problem, without those that are left out. */
  readonly tasks: ScheduledTask[];
  /** The names of the optional tasks that are left out. */
  readonly skipped: string[];
}

/** A requirement that a schedule breaks, or that is part of a conflict. */
export interface Requirement {
  readonly kind:
    | 'task'
    | 'release'
    | 'deadline'
    | 'horizon'
    | 'precedence'
    | 'capacity'
    | 'total'
    | 'zone'
    | 'hours'
    | 'setup'
    | 'rule';
  /** Of the task, the resource or the zone. A precedence is named `before -> after`. */
  readonly name: string;
  readonly text: string;
}

/** More is asked of a resource or a zone than it has. */
export interface Overload {
  readonly resource: string;
  readonly tasks: string[];
  /** For one moment, `to` is `from + 1`. */
  readonly from: number;
  readonly to: number;
  /** Each is summed over the steps from `from` up to but not including `to`. */
  readonly needed: number;
  readonly available: number;
  readonly text: string;
}
