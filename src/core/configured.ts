/** An object that is wholly described by its options. They are its state, so a subclass only needs registering. */
export abstract class Configured<Options> {
  readonly options: Options;

  constructor(options: Options) {
    this.options = options;
  }

  /** @internal */
  toState(): Options {
    return this.options;
  }

  /** @internal */
  static fromState<T>(this: new (options: never) => T, options: never): T {
    return new this(options);
  }
}
