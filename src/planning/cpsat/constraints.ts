// Each kind of constraint that restricts variables, in CP-SAT's terms.
import type { Body, Linear, Row } from '../model/data.js';
import type { CumulativeBody, IntervalData, NoOverlapBody } from '../model/discrete-data.js';
import { combine, combineAll, formOf, rowOf, single } from '../model/linear.js';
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

/** An interval of the model. */
interface Span {
  /** Among the constraints. */
  readonly position: number;
  readonly start: Linear;
  readonly end: Linear;
  /** It is present where these are true. */
  readonly literals: readonly Literal[];
  readonly mayBeEmpty: boolean;
}

function writeNoOverlap({ boxes }: NoOverlapBody, writer: Writer): void {
  if (boxes.length === 0) return;
  const { builder } = writer;
  const [xs, ys] = boxes[0].map((_, axis) =>
    writeIntervals(
      boxes.map((box) => box[axis]),
      writer,
    ),
  );
  if (!ys) {
    builder.define({ noOverlap: { intervals: positionsOf(xs) } });
    return;
  }
  // In two dimensions CP-SAT 9.15 can rule out good solutions if a box may be absent or empty. Those go pair by pair.
  const isPlain = xs.map((x, k) =>
    [x, ys[k]].every(({ literals, mayBeEmpty }) => literals.length === 0 && !mayBeEmpty),
  );
  const [xIntervals, yIntervals] = [xs, ys].map((spans) => positionsOf(spans.filter((_, k) => isPlain[k])));
  if (xIntervals.length > 1) builder.define({ noOverlap2d: { xIntervals, yIntervals } });
  const precedes = (first: Span, second: Span): Literal => isAfter(builder, second.start, first.end, 0);
  for (let a = 0; a < boxes.length; a++)
    for (let b = 0; b < a; b++) {
      if (isPlain[a] && isPlain[b]) continue;
      const literals = [xs, ys].flatMap((spans) => [
        ...[...spans[a].literals, ...spans[b].literals].map(not),
        precedes(spans[a], spans[b]),
        precedes(spans[b], spans[a]),
      ]);
      builder.define({ boolOr: { literals } });
    }
}

function writeCumulative(body: CumulativeBody, writer: Writer): void {
  const { builder, form } = writer;
  const amounts = [body.capacity, ...body.demands].map(form);
  const scale = scaleOf(amounts);
  const spans = writeIntervals(body.intervals, writer);
  const [capacity, ...demands] = amounts.map((one, k) => {
    const amount = scaled(one, scale);
    const span = spans[k - 1];
    if (!span || amount.variables.length === 0 || (span.literals.length === 0 && !span.mayBeEmpty))
      return nonNegative(builder, amount, builder.conditions);
    // CP-SAT 9.15 can hold a demand to the capacity even while it covers no time, so it gets one that is 0 just then.
    const lasts = span.mayBeEmpty ? [isAfter(builder, span.end, span.start, 1)] : [];
    const [counts] = allOf(builder, [...span.literals, ...lasts]);
    const demand = builder.copy(amount, [0, Math.max(builder.range(amount)[1], 0)], counts);
    builder.define(builder.within(demand, [0, 0]), not(counts));
    builder.require(builder.within(amount, [0, Infinity]));
    return builder.affine(demand);
  });
  builder.define({ cumulative: { capacity, intervals: positionsOf(spans), demands } });
}

function isAfter(builder: Builder, later: Linear, earlier: Linear, by: number): Literal {
  return builder.truth([rowOf(combine([later, 1], [earlier, -1]), by, Infinity)]);
}

function positionsOf(spans: readonly Span[]): number[] {
  return spans.map(({ position }) => position);
}

/** Each is absent where the conditions are false, so that nothing binds it. */
function writeIntervals(intervals: readonly IntervalData[], { builder, form }: Writer): Span[] {
  const forms = intervals.map(({ start, size }) => [form(start), form(size)]);
  const scale = scaleOf(forms.flat());
  return intervals.map(({ present }, k) => {
    const [start, size] = forms[k].map((one) => scaled(one, scale));
    const end = combine([start, 1], [size, 1]);
    const literals = allOf(builder, [
      ...builder.conditions,
      ...(present ? [builder.literal(form(present))] : []),
    ]);
    const interval = {
      start: builder.affine(start),
      size: nonNegative(builder, size, literals),
      end: builder.affine(end),
    };
    const position = builder.define({ interval }, ...literals);
    return { position, start, end, literals, mayBeEmpty: builder.range(size)[0] <= 0 };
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
