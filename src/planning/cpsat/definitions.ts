// Each kind of constraint that defines a variable, in CP-SAT's terms.
import { LagcastError } from '../../core/errors.js';
import type { Body, ExtremeBody, Linear, PiecewiseBody } from '../model/data.js';
import type { ArithmeticBody, ElementBody, LogicBody } from '../model/discrete-data.js';
import { combine, combineAll, hull, single } from '../model/linear.js';
import { type Builder, scaled, scaleOf } from './builder.js';
import type { Writer } from './constraints.js';
import { ceilingOf, floorOf } from './fractions.js';

/** Adds a definition, and returns its value in terms of the model's variables. */
export function writeDefinition(body: Body, writer: Writer): Linear {
  if (body.kind === 'extreme') return extremeOf(body, writer);
  if (body.kind === 'logic') return logicOf(body, writer);
  if (body.kind === 'element') return elementOf(body, writer);
  if (body.kind === 'arithmetic') return arithmeticOf(body, writer);
  if (body.kind === 'piecewise') return piecewiseOf(body, writer);
  throw new LagcastError(
    'UNSUPPORTED',
    `CP-SAT cannot take a ${body.kind}. Use max for the worst case, or leave the model to HiGHS.`,
  );
}

export function productOf(builder: Builder, ...factors: Linear[]): Linear {
  const scales = factors.map((factor) => scaleOf([factor]));
  const [a, b] = factors.map((factor, k) => scaled(factor, scales[k]));
  const result = builder.variable(hull(builder.range(a).flatMap((x) => builder.range(b).map((y) => x * y))));
  builder.define({
    intProd: { target: builder.expression(result), exprs: [builder.affine(a), builder.affine(b)] },
  });
  return combine([result, 1 / (scales[0] * scales[1])]);
}

function extremeOf({ which, of }: ExtremeBody, { builder, form }: Writer): Linear {
  const forms = of.map(form);
  // The least of some values is minus the greatest of their opposites.
  const scale = (which === 'max' ? 1 : -1) * scaleOf(forms);
  const items = forms.map((one) => scaled(one, scale));
  const result = builder.variable(hull(items.flatMap((item) => builder.range(item))));
  builder.define({
    linMax: { target: builder.expression(result), exprs: items.map((item) => builder.expression(item)) },
  });
  return combine([result, 1 / scale]);
}

function logicOf({ which, options }: LogicBody, { builder, row }: Writer): Linear {
  const count = combineAll(options.map((rows) => [single(builder.truth(rows.map(row))), 1]));
  if (which === 'count') return builder.copy(count, [0, options.length]);
  if (which !== 'xor')
    return single(builder.truth([{ ...count, min: which === 'and' ? options.length : 1 }]));
  const pairs = builder.variable([0, options.length >> 1]);
  return builder.copy(combine([count, 1], [pairs, -2]), [0, 1]);
}

function elementOf({ index, of }: ElementBody, { builder, form }: Writer): Linear {
  const forms = of.map(form);
  const scale = scaleOf(forms);
  const items = forms.map((one) => scaled(one, scale));
  const result = builder.variable(hull(items.flatMap((item) => builder.range(item))));
  const linearIndex = builder.expression(builder.copy(form(index), [0, of.length - 1]));
  const exprs = items.map((item) => builder.affine(item));
  builder.define({ element: { linearIndex, linearTarget: builder.expression(result), exprs } });
  return combine([result, 1 / scale]);
}

function arithmeticOf({ which, of }: ArithmeticBody, { builder, form }: Writer): Linear {
  const forms = of.map(form);
  if (which === 'product') return productOf(builder, ...forms);
  const scale = scaleOf(forms);
  const [a, b] = forms.map((one) => scaled(one, scale));
  const [[min, max], [least, most]] = [builder.range(a), builder.range(b)];
  // CP-SAT wants a positive modulus, so both are worked out with the size of the divisor.
  const sign = least >= 0 ? undefined : combine([single(builder.truth([{ ...b, min: -b.constant }])), 2]);
  const signed = (value: Linear): Linear =>
    sign ? productOf(builder, value, { ...sign, constant: -1 }) : value;
  const size = builder.copy(signed(b), [1, Math.max(-least, most, 1)]);
  const result = builder.variable([Math.min(min, 0), Math.max(max, 0)]);
  const operands = { target: builder.expression(result), exprs: [builder.affine(a), builder.affine(size)] };
  builder.define(which === 'quotient' ? { intDiv: operands } : { intMod: operands });
  return which === 'quotient' ? signed(result) : combine([result, 1 / scale]);
}

function piecewiseOf({ of, points }: PiecewiseBody, { builder, form }: Writer): Linear {
  const x = form(of);
  const lines = points.slice(1).map(([x1, y1], k): Linear => {
    const [x0, y0] = points[k];
    const slope = (y1 - y0) / (x1 - x0);
    const line = combine([x, slope]);
    return { ...line, constant: line.constant + y0 - slope * x0 };
  });
  const scale = scaleOf(lines);
  const [lowest, highest] = hull(points.map(([, y]) => y * scale));
  const result = builder.variable([ceilingOf(lowest), floorOf(highest)]);
  const literals = lines.map((line, k) => {
    const isOn = builder.boolean();
    builder.define(builder.within(x, [points[k][0], points[k + 1][0]]), isOn);
    builder.define(builder.within(combine([scaled(line, scale), 1], [result, -1]), [0, 0]), isOn);
    return isOn;
  });
  builder.define({ exactlyOne: { literals } });
  return combine([result, 1 / scale]);
}
