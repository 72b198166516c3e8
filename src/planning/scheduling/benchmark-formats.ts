// The text forms of the standard scheduling benchmarks.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import type { Mode, ScheduleProblem, Task } from './problem.js';

/** PSPLIB, or whichever kind of shop it reads as. */
export function readBenchmark(text: string): ScheduleProblem {
  if (/^PRECEDENCE RELATIONS/m.test(text)) return readPsplib(text);
  const [plain, flexible] = [false, true].map((isFlexible) => {
    try {
      return readShop(text, isFlexible);
    } catch (error) {
      if (error instanceof LagcastError) return error;
      throw error;
    }
  });
  if (plain instanceof Error && flexible instanceof Error)
    throw invalid(
      `It is not JSON or PSPLIB, nor a table with the columns name and duration. As a job shop: ${plain.message} As a flexible job shop: ${flexible.message}`,
    );
  if (plain instanceof Error || flexible instanceof Error)
    return (plain instanceof Error ? flexible : plain) as ScheduleProblem;
  throw invalid('It reads both as a job shop and as a flexible one. Give the format: jobshop or fjsp.');
}

/**
 * The counts of jobs and machines, and then a line for each job. In a job shop that is pairs of a machine, from 0, and a
 * duration. In a flexible one it is a count of operations, and for each a count of such pairs, with machines from 1.
 */
export function readShop(text: string, isFlexible: boolean): ScheduleProblem {
  const [header = new Line('', 1), ...lines] = linesOf(text).filter((line) => !/^\s*(#|$)/.test(line.text));
  const [jobs, machines] = [
    header.next('the count of jobs'),
    header.next('the count of machines', 1, 100_000),
  ];
  // A flexible shop may give the mean count of alternatives.
  if (!isFlexible) header.end();
  if (lines.length !== jobs)
    throw invalid(`It announces ${jobs} job(s), and has ${lines.length} line(s) after that.`);
  const first = Number(isFlexible);
  const tasks = lines.flatMap((line, j) => {
    const pair = (): [string, number] => [
      `m${line.next('a machine', first, machines - 1 + first)}`,
      line.next('a duration'),
    ];
    const count = isFlexible ? line.count('the count of operations') : Math.ceil(line.left / 2);
    const operations = range(count).map((k): Task => {
      const pairs = range(isFlexible ? line.count('the count of machines') : 1).map(pair);
      if (new Map(pairs).size < pairs.length) throw line.fault('an operation lists a machine twice');
      return {
        name: `j${j + 1}.${k + 1}`,
        on: Object.fromEntries(pairs),
        ...(k > 0 && { after: [`j${j + 1}.${k}`] }),
      };
    });
    line.end();
    return operations;
  });
  return { tasks, resources: range(machines).map((m) => ({ name: `m${m + first}` })) };
}

/** Kolisch and Sprecher (1996). A resource is renewable (R) or has a total (N). */
export function readPsplib(text: string): ScheduleProblem {
  const lines = linesOf(text);
  const section = (title: string): { heading: string; rows: Line[] } => {
    const from = lines.findIndex((line) =>
      line.text.replaceAll(' ', '').startsWith(title.replaceAll(' ', '')),
    );
    if (from < 0) throw invalid(`It has no section ${title}, which a PSPLIB file needs.`);
    const length = lines.slice(from).findIndex((line) => line.text.startsWith('*'));
    const [heading, ...rows] = lines.slice(from + 1, length < 0 ? undefined : from + length);
    return { heading: heading?.text ?? '', rows: rows.filter((line) => !/^[\s-]*$/.test(line.text)) };
  };
  const [relations, requests, supplies] = [
    'PRECEDENCE RELATIONS',
    'REQUESTS/DURATIONS',
    'RESOURCE AVAILABILITIES',
  ].map(section);
  const names = (supplies.heading.match(/[RND] *\d+/g) ?? []).map((name) => name.replaceAll(' ', ''));
  const take = (rows: Line[]): Line => rows.shift() ?? new Line('', lines.length);
  const amounts = take(supplies.rows);
  const resources = names.map((name) => {
    if (name[0] === 'D')
      throw invalid(
        `The resource ${name} is doubly constrained, which is not read. In JSON, give it a capacity and a total.`,
      );
    return { name, [name[0] === 'R' ? 'capacity' : 'total']: amounts.next(`the amount of ${name}`) };
  });
  amounts.end();
  const precedences: { before: string; after: string }[] = [];
  const tasks = relations.rows.map((line, j): Task => {
    const name = String(line.next('the job number', j + 1, j + 1));
    const count = line.next('the count of modes', 1, Math.max(requests.rows.length, 1));
    for (let left = line.next('the count of successors'); left > 0; left--)
      precedences.push({ before: name, after: String(line.next('a successor', 1, relations.rows.length)) });
    line.end();
    const modes = range(count).map((m): Mode => {
      const row = take(requests.rows);
      if (m === 0) row.next('the job number', j + 1, j + 1);
      row.next('the mode number', m + 1, m + 1);
      const duration = row.next('a duration');
      const uses = names.map((resource) => [resource, row.next(`the use of ${resource}`)] as const);
      row.end();
      return { duration, uses: Object.fromEntries(uses.filter(([, amount]) => amount > 0)) };
    });
    return { name, ...(count === 1 ? modes[0] : { modes }) };
  });
  take(requests.rows).end();
  return { tasks, resources, precedences };
}

function linesOf(text: string): Line[] {
  return text.split(/\r\n?|\n/).map((line, k) => new Line(line, k + 1));
}

/** A line of whole numbers, read from left to right. */
class Line {
  readonly text: string;
  readonly #number: number;
  readonly #words: string[];

  constructor(text: string, number: number) {
    this.text = text;
    this.#number = number;
    this.#words = (text.match(/\S+/g) ?? []).reverse();
  }

  get left(): number {
    return this.#words.length;
  }

  next(what: string, min = 0, max = Infinity): number {
    const word = this.#words.pop();
    if (word === undefined) throw this.fault(`${what} is missing`);
    if (/^\d+$/.test(word) && Number(word) >= min && Number(word) <= max) return Number(word);
    const expected = min === max ? min : `a whole number from ${min}${max < Infinity ? ` to ${max}` : ''}`;
    throw this.fault(`${what} must be ${expected}, but is ${show(word)}`);
  }

  /** A count of things that follow on this line. */
  count(what: string): number {
    return this.next(what, 1, Math.max(this.left - 1, 1));
  }

  end(): void {
    if (this.left > 0) throw this.fault(`${show(this.#words.at(-1))} is left over`);
  }

  fault(message: string): LagcastError {
    return invalid(`On line ${this.#number}, ${message}.`);
  }
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_FILE', message);
}
