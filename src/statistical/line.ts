/** The least-squares line through the known values, against their positions from 0. */
export function fitLine(values: Float64Array): { intercept: number; slope: number } {
  const line = new RunningLine();
  for (let t = 0; t < values.length; t++) line.add(t, values[t]);
  return line;
}

/** A least-squares line that takes its points one at a time, by Welford's updates. */
export class RunningLine {
  private count = 0;
  private meanTime = 0;
  private meanValue = 0;
  private spread = 0;
  private covariance = 0;

  /** NaN is passed over. */
  add(time: number, value: number): void {
    if (Number.isNaN(value)) return;
    const distance = time - this.meanTime;
    this.meanTime += distance / ++this.count;
    this.meanValue += (value - this.meanValue) / this.count;
    this.spread += distance * (time - this.meanTime);
    this.covariance += distance * (value - this.meanValue);
  }

  get slope(): number {
    return this.spread > 0 ? this.covariance / this.spread : 0;
  }

  get intercept(): number {
    return this.meanValue - this.slope * this.meanTime;
  }
}
