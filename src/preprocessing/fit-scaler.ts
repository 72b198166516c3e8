import { LagcastError, withContext } from '../core/errors.js';
import { check, either, instanceOf } from '../core/options.js';
import { show, suggest } from '../core/text.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import { type TargetTransform, transformRule } from './transform.js';

/** A scaler with what it learnt of each series. */
export interface FittedScaler<Data extends Series | Panel, Params> {
  /** For a Panel, by id. */
  readonly params: Data extends Panel ? Map<string, Params> : Params;
  /** Scales any stretch of the series that it was fitted on. A Panel may hold only some of them. */
  transform(data: Data): Data;
  inverse(data: Data): Data;
}

/** Fits a scaler, `LocalBoxCox` or `LogTransform` to a Series, or to each series of a Panel, outside any forecaster. */
export function fitScaler<Data extends Series | Panel, Params>(
  scaler: TargetTransform<Params>,
  data: Data,
): FittedScaler<Data, Params> {
  check('The first argument of fitScaler', scaler, transformRule);
  check('The data of fitScaler', data, either(instanceOf(Series), instanceOf(Panel)));
  if (scaler.warmUp) {
    throw new LagcastError(
      'UNSUPPORTED',
      'fitScaler takes a transform of single values, and this one needs earlier ones. Give it to a forecaster as targetTransforms.',
    );
  }
  const isPanel = data instanceof Panel;
  const params = new Map(mapSeries(data, ({ values }) => scaler.fit(values)));
  const apply = (given: Data, change: (values: Float64Array, own: Params) => Float64Array): Data => {
    check('The data to scale', given, instanceOf(isPanel ? Panel : Series));
    const all = mapSeries(given, ({ name, index, values }, id) => {
      if (params.has(id))
        return new Series(name, index, { values: change(values, params.get(id) as Params) });
      throw new LagcastError(
        'UNKNOWN_SERIES',
        `The scaler was not fitted on it. ${suggest(id, [...params.keys()])}`,
      );
    }).map(([, series]) => series);
    return (isPanel ? new Panel(all) : all[0]) as Data;
  };
  return {
    params: (isPanel ? new Map(params) : params.get('')) as FittedScaler<Data, Params>['params'],
    transform: (given) => apply(given, (values, own) => scaler.transform(values, own)),
    inverse: (given) => apply(given, (values, own) => scaler.inverse(values, own, new Float64Array())),
  };
}

/** A result for each id. That of a single series is empty. */
function mapSeries<T>(data: Series | Panel, action: (series: Series, id: string) => T): [string, T][] {
  return (data instanceof Panel ? data.ids : ['']).map((id) => {
    const series = data instanceof Panel ? data.series(id) : data;
    return withContext(`Series ${show(series.name)}`, () => {
      if (series.categories) throw new LagcastError('INVALID_VALUE', 'It holds text. Scale only numbers.');
      return [id, action(series, id)];
    });
  });
}
