// A model as text that a person can read and write: one variable, constraint or objective a line.
import { LagcastError, withContext } from '../../core/errors.js';
import { check, text } from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import type { Body, ConstraintData, ModelData, ObjectiveData, Product, VariableData } from '../model/data.js';
import { resultOf } from '../model/kinds.js';
import type { Namer } from '../model/linear.js';
import { dataOf, type Model } from '../model/model.js';
import { checkConstraint, checkData } from '../model/validate.js';
import { CALLS, type Call, form, range, row, rows } from './calls.js';
import { nameText, Scanner } from './scanner.js';

const TYPES = ['binary', 'integer', 'continuous'] as const;
const SENSES = ['minimize', 'maximize'] as const;
const SETTINGS = ['weight', 'priority', 'target', 'tolerance'] as const;

/** `parseModel` gives the same model back from it. */
export function printModel(model: Model | ModelData): string {
  const { variables, constraints, objectives } = dataOf(model);
  const nameOf: Namer = (position) => nameText(variables[position].name);
  const sections = [
    variables.map((variable) => variableText(variable, nameOf)),
    constraints.map((one) => {
      const group = one.group === undefined ? '' : ` group ${nameText(one.group)}`;
      return `${nameText(one.name)}${group}${unitsText(one)}: ${bodyText(one, nameOf)}`;
    }),
    objectives.map((objective) => objectiveText(objective, nameOf)),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}

/** A line that starts with `#` is a comment. */
export function parseModel(source: string): ModelData {
  check('The text of parseModel', source, text);
  const [variables, constraints, objectives]: [VariableData[], ConstraintData[], ObjectiveData[]] = [
    [],
    [],
    [],
  ];
  const positions = new Map<string, number>();
  source.split(/\r\n?|\n/).forEach((line, k) => {
    if (/^\s*(#|$)/.test(line)) return;
    withContext(`Line ${k + 1}`, () => {
      const scanner = new Scanner(line, positions);
      const [type, sense] = [
        TYPES.find((word) => scanner.skip(word)),
        SENSES.find((word) => scanner.skip(word)),
      ];
      if (type && sense) throw scanner.fault('a name');
      if (type)
        for (const one of readVariables(scanner, type)) positions.set(one.name, variables.push(one) - 1);
      else if (sense) objectives.push(readObjective(scanner, sense));
      else {
        constraints.push(readConstraint(scanner, `line#${k + 1}`));
        checkConstraint(constraints[constraints.length - 1], variables);
      }
      scanner.expect('');
    });
  });
  return checkData({ variables, constraints, objectives });
}

function variableText(
  { name, type, min = -Infinity, max = Infinity, unit }: VariableData,
  nameOf: Namer,
): string {
  const isUsual = min === 0 && max === (type === 'binary' ? 1 : Infinity);
  const bounds = isUsual ? '' : ` in ${range.write([min, max], nameOf)}`;
  return `${type} ${nameText(name)}${bounds}${unit === undefined ? '' : ` unit ${JSON.stringify(unit)}`}`;
}

function readVariables(scanner: Scanner, type: VariableData['type']): VariableData[] {
  const names = [scanner.name()];
  while (scanner.skip(',')) names.push(scanner.name());
  const [min, max] = scanner.skip('in') ? range.read(scanner) : [0, type === 'binary' ? 1 : Infinity];
  const rest = {
    ...(min !== -Infinity && { min }),
    ...(max !== Infinity && { max }),
    ...(scanner.skip('unit') && { unit: scanner.name() }),
  };
  return names.map((name) => ({ name, type, ...rest }));
}

function unitsText({ units }: { units?: readonly string[] }): string {
  return units ? ` units (${units.map((unit) => JSON.stringify(unit)).join(', ')})` : '';
}

function readUnits(scanner: Scanner): { units?: string[] } {
  if (!scanner.skip('units')) return {};
  scanner.expect('(');
  return { units: scanner.list(() => scanner.name(), ')') };
}

function objectiveText(objective: ObjectiveData, nameOf: Namer): string {
  const settings = SETTINGS.map((key) => (objective[key] === undefined ? '' : ` ${key} ${objective[key]}`));
  const products = (objective.products ?? []).map(
    ([a, b, factor]) => ` ${factor < 0 ? '-' : '+'} ${Math.abs(factor)} ${nameOf(a)} * ${nameOf(b)}`,
  );
  const heading = `${objective.sense} ${nameText(objective.name)}${settings.join('')}${unitsText(objective)}`;
  return `${heading}: ${form.write(objective, nameOf)}${products.join('')}`;
}

function readObjective(scanner: Scanner, sense: ObjectiveData['sense']): ObjectiveData {
  const heading = { name: 'objective' };
  if (hasHeading(scanner)) {
    heading.name = scanner.name();
    for (
      let key = SETTINGS.find((word) => scanner.skip(word));
      key;
      key = SETTINGS.find((word) => scanner.skip(word))
    )
      Object.assign(heading, { [key]: scanner.number() });
    Object.assign(heading, readUnits(scanner));
    scanner.expect(':');
  }
  const products: Product[] = [];
  return { ...heading, sense, ...scanner.form(products), ...(products.length > 0 && { products }) };
}

function hasHeading(scanner: Scanner): boolean {
  return [':', 'group', 'units', ...SETTINGS].includes(scanner.peek(1));
}

function readConstraint(scanner: Scanner, unnamed: string): ConstraintData {
  if (!hasHeading(scanner)) return { name: unnamed, ...readBody(scanner) };
  const heading = {
    name: scanner.name(),
    ...(scanner.skip('group') && { group: scanner.name() }),
    ...readUnits(scanner),
  };
  scanner.expect(':');
  return { ...heading, ...readBody(scanner) };
}

function bodyText(body: Body, nameOf: Namer): string {
  if (body.kind === 'linear') return row.write(body, nameOf);
  if (body.kind === 'conditional')
    return `if ${rows.write(body.rows, nameOf)} then ${bodyText(body.body, nameOf)}`;
  if (body.kind === 'indicator')
    return `${body.value ? 'when' : 'unless'}(${nameOf(body.variable)}, ${rows.write(body.rows, nameOf)})`;
  const [name, { fields }] = Object.entries(CALLS).find(([, { fixed }]) =>
    Object.entries(fixed).every(([key, value]) => Reflect.get(body, key) === value),
  ) as [string, Call];
  const result = resultOf(body);
  const parts = Object.entries(fields).map(([key, syntax]) => syntax.write(Reflect.get(body, key), nameOf));
  return `${result === undefined ? '' : `${nameOf(result)} = `}${name}(${parts.join(', ')})`;
}

function readBody(scanner: Scanner): Body {
  if (scanner.skip('if')) {
    const condition = rows.read(scanner);
    scanner.expect('then');
    return { kind: 'conditional', rows: condition, body: readBody(scanner) };
  }
  const isDefinition = scanner.peek(1) === '=' && scanner.peek(3) === '(';
  if (!isDefinition && scanner.peek(1) !== '(') return { kind: 'linear', ...scanner.row() };
  const result = isDefinition && { result: scanner.variable() };
  if (isDefinition) scanner.expect('=');
  return { ...readCall(scanner), ...result } as Body;
}

function readCall(scanner: Scanner): object {
  const name = scanner.expect(scanner.peek());
  scanner.expect('(');
  if (name === 'when' || name === 'unless') {
    const variable = scanner.variable();
    scanner.expect(',');
    const body = { kind: 'indicator', variable, value: Number(name === 'when'), rows: rows.read(scanner) };
    scanner.expect(')');
    return body;
  }
  if (!Object.hasOwn(CALLS, name))
    throw new LagcastError(
      'INVALID_FILE',
      `There is no constraint ${show(name)}. ${suggest(name, ['when', 'unless', ...Object.keys(CALLS)])}`,
    );
  const { fixed, fields } = CALLS[name];
  const values = Object.entries(fields).map(([key, syntax], k, all) => {
    const value = syntax.read(scanner);
    scanner.expect(k < all.length - 1 ? ',' : ')');
    return [key, value];
  });
  return { ...fixed, ...Object.fromEntries(values) };
}
