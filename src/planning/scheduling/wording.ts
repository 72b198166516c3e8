// Requirements and overloads in words.
import { show, showList, showNumber } from '../../core/text.js';
import { endText, stepText } from './calendar.js';
import type { Instance, Link } from './instance.js';
import type { Overload, Requirement } from './problem.js';

export function limitOf({ tasks, index }: Instance, kind: 'release' | 'deadline', task: number): Requirement {
  const { name, [kind]: step } = tasks[task];
  const limit =
    kind === 'release' ? `starts no sooner than ${stepText(index, step)}` : `ends by ${endText(index, step)}`;
  return { kind, name, text: `${show(name)} ${limit}` };
}

export function hoursOf({ tasks, resources }: Instance, task: number): Requirement {
  const { name, modes, pauses } = tasks[task];
  const limiting = modes
    .flatMap(({ uses }) => uses.map(({ resource }) => resources[resource]))
    .filter(({ open }) => open);
  const names = [...new Set(limiting.map((supply) => supply.name))];
  const rules = [
    ...(names.length > 0 ? [`keeps to the hours of ${showList(names)}`] : []),
    ...(pauses ? [] : ['does not pause']),
  ];
  return { kind: 'hours', name, text: `${show(name)} ${rules.join(', and ')}` };
}

export function setupOf({ resources }: Instance, resource: number): Requirement {
  const { name } = resources[resource];
  return { kind: 'setup', name, text: `${show(name)} gets its setup time between tasks` };
}

export function horizonOf({ horizon, index }: Instance): Requirement {
  return { kind: 'horizon', name: 'horizon', text: `everything ends by ${endText(index, horizon)}` };
}

export function precedenceOf(
  { tasks }: Instance,
  { before, after, lag, maxLag, fromEnd }: Link,
): Requirement {
  const [first, second] = [tasks[before].name, tasks[after].name];
  const gap =
    maxLag < Infinity ? `${lag} to ${maxLag} step(s) ` : lag === 0 ? '' : `at least ${lag} step(s) `;
  const text = `${show(second)} starts ${gap}after ${show(first)} ${fromEnd ? 'ends' : 'starts'}`;
  return { kind: 'precedence', name: `${first} -> ${second}`, text };
}

export function capacityOf({ resources }: Instance, resource: number): Requirement {
  const { name, isZone, capacity } = resources[resource];
  if (isZone) return { kind: 'zone', name, text: `a task in ${show(name)} has it to itself` };
  const limit = typeof capacity === 'number' ? `a capacity of ${capacity}` : 'its capacity over time';
  return { kind: 'capacity', name, text: `${show(name)} keeps within ${limit}` };
}

export function totalOf({ resources }: Instance, resource: number): Requirement {
  const { name, total } = resources[resource];
  return { kind: 'total', name, text: `at most ${total} of ${show(name)} is used in all` };
}

export function overloadOf(
  { resources, tasks, index }: Instance,
  resource: number,
  culprits: readonly number[],
  figures: Pick<Overload, 'from' | 'to' | 'needed' | 'available'>,
): Overload {
  const { name, isZone } = resources[resource];
  const names = culprits.map((task) => tasks[task].name);
  const [from, to] = [stepText(index, figures.from), endText(index, figures.to)];
  const isMoment = figures.to === figures.from + 1;
  const [needed, available] = [figures.needed, figures.available].map((value) => showNumber(value, 6));
  const need = names.length === 1 ? 'needs' : 'need';
  const claim = isZone
    ? `cannot share the zone ${show(name)}`
    : `${need} ${needed} of ${show(name)}${isMoment ? '' : ', summed over the steps'}, and it has ${available}`;
  const text = `${isMoment ? `At ${from}` : `From ${from} to ${to}`}, ${showList(names)} ${claim}.`;
  return { resource: name, tasks: names, ...figures, text };
}
