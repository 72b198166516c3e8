// Each kind of constraint that restricts variables, in CP-SAT's terms.
import type { Body, Linear, Row } from '../model/data.js';
import type { CumulativeBody, IntervalData, NoOverlapBody } from '../model/discrete-data.js';
import { combine, combineAll, formOf, single } from '../model/linear.js';
import { type Builder, type Literal, not, scaled, scaleOf, valueOfLiteral } from './builder.js';
import type { Expression } from './protocol.js';

/** A model that is being written, and what turns the problem's forms and rows into its own. */
export interface Writer {
  readonly builder: Builder;
  form(form: Linear): Linear;
  row(row: Row): Row;
}

export function writeConstraint(body: Body, writer: Writer): void {
  const { builder, form } = writer;
  const requireRows = (rows: readonly Row[], ...literals: Literal[]): void => {
    for (const { min = -Infinity, max = Infinity, ...row } of rows)
      builder.require(builder.within(form(formOf(row)), [min, max]), ...literals);
  };
  const literalOf = (variable: number): Literal => builder.literal(form(single(variable)));
  switch (body.kind) {
    case 'linear':
      requireRows([body]);
      break;
    case 'indicator':
      requireRows(body.rows, body.value ? literalOf(body.variable) : not(literalOf(body.variable)));
      break;
    case 'choice': {
      const chosen = body.options.map(() => builder.boolean());
      for (const [k, rows] of body.options.entries()) requireRows(rows, chosen[k]);
      builder.require(
        builder.within({ variables: chosen, coefficients: body.weights, constant: 0 }, [
          body.least,
          Infinity,
        ]),
      );
      break;
    }
    case 'sos': {
      const isUsed = body.variables.map(() => builder.boolean());
      body.variables.forEach((variable, k) => {
        requireRows([{ ...single(variable), min: 0, max: 0 }], not(isUsed[k]));
        builder.require({ boolAnd: { literals: isUsed.slice(k + body.order).map(not) } }, isUsed[k]);
      });
      break;
    }
    case 'domain':
      builder.require(builder.within(form(body.of), ...body.ranges));
      break;
    case 'allDifferent': {
      const forms = body.of.map(form);
      const scale = scaleOf(forms);
      builder.require({ allDiff: { exprs: forms.map((one) => builder.affine(scaled(one, scale))) } });
      break;
    }
    case 'table': {
      const forms = body.of.map(form);
      const scale = scaleOf(forms, body.tuples.flat());
      const exprs = forms.map((one) => builder.affine(scaled(one, scale)));
      const values = body.tuples.flat().map((value) => Math.round(value * scale));
      builder.require({ table: { exprs, values, negated: body.which === 'forbidden' } });
      break;
    }
    case 'conditional': {
      const outer = builder.conditions;
      builder.conditions = [...outer, builder.truth(body.rows.map(writer.row))];
      writeConstraint(body.body, writer);
      builder.conditions = outer;
      break;
    }
    case 'noOverlap':
      writeNoOverlap(body, writer);
      break;
    case 'cumulative':
      writeCumulative(body, writer);
      break;
    case 'circuit': {
      if (body.arcs.length === 0) break;
      const [tails, heads] = [0, 1].map((end) => body.arcs.map((arc) => arc[end]));
      builder.require({ circuit: { tails, heads, literals: body.arcs.map((arc) => literalOf(arc[2])) } });
      break;
    }
    default:
      throw new Error(`A ${body.kind} constraint is a definition.`);
  }
}

function writeNoOverlap({ boxes }: NoOverlapBody, writer: Writer): void {
  if (boxes.length === 0) return;
  const [xIntervals, yIntervals] = boxes[0].map((_, axis) =>
    writeIntervals(
      boxes.map((box) => box[axis]),
      writer,
    ),
  );
  writer.builder.define(
    yIntervals ? { noOverlap2d: { xIntervals, yIntervals } } : { noOverlap: { intervals: xIntervals } },
  );
}

function writeCumulative(body: CumulativeBody, writer: Writer): void {
  const { builder, form } = writer;
  const amounts = [body.capacity, ...body.demands].map(form);
  const scale = scaleOf(amounts);
  const [capacity, ...demands] = amounts.map((one) =>
    nonNegative(builder, scaled(one, scale), builder.conditions),
  );
  builder.define({ cumulative: { capacity, intervals: writeIntervals(body.intervals, writer), demands } });
}

/** The position of each among the constraints. One is absent where the conditions are false, so that nothing binds it. */
function writeIntervals(intervals: readonly IntervalData[], { builder, form }: Writer): number[] {
  const forms = intervals.map(({ start, size }) => [form(start), form(size)]);
  const scale = scaleOf(forms.flat());
  return intervals.map(({ present }, k) => {
    const [start, size] = forms[k].map((one) => scaled(one, scale));
    const literals = allOf(builder, [
      ...builder.conditions,
      ...(present ? [builder.literal(form(present))] : []),
    ]);
    const interval = {
      start: builder.affine(start),
      size: nonNegative(builder, size, literals),
      end: builder.affine(combine([start, 1], [size, 1])),
    };
    return builder.define({ interval }, ...literals);
  });
}

/** At most one literal, which is true exactly where all of these are. */
function allOf(builder: Builder, literals: readonly Literal[]): readonly Literal[] {
  if (literals.length <= 1) return literals;
  const { constant, ...terms } = combineAll(literals.map((literal) => [valueOfLiteral(literal), 1]));
  return [builder.truth([{ ...terms, min: literals.length - constant }])];
}

/** What equals a form where the literals are true. CP-SAT refuses a size or a demand that could be negative. */
function nonNegative(builder: Builder, form: Linear, literals: readonly Literal[]): Expression {
  const [min, max] = builder.range(form);
  return builder.affine(min >= 0 ? form : builder.copy(form, [0, Math.max(max, 0)], ...literals));
}
