// The optimizers that step after each batch. Formulas and constants are those of the papers, as PyTorch applies them.
import type { Change, Kernels } from './workspace.js';

/** What an optimizer works on. kernels/steps.ts describes `state`. */
interface Subject {
  readonly kernels: Kernels;
  readonly state: number;
  readonly count: number;
  readonly rate: number;
  readonly momentum: number;
}

/** Takes step `t`, which counts from 1. */
type Step = (t: number) => void;

const BETA1 = 0.9;
const BETA2 = 0.999;
const EPSILON = 1e-8;

export const OPTIMIZERS = {
  SGD: sgd,
  Adam: adam,
  // It differs only in how the weights decay.
  AdamW: adam,
  Adamax: adamax,
  NAdam: nadam,
  RAdam: radam,
  Adagrad: adagrad,
  Adadelta: adadelta,
  RMSprop: rmsprop,
};

function sgd({ kernels, state, count, rate, momentum }: Subject): Step {
  return () => kernels.momentStep(state, count, momentum, 1, 0, 0, rate, 0, 0, 1);
}

/** Duchi, Hazan and Singer (2011). */
function adagrad({ kernels, state, count, rate }: Subject): Step {
  return () => kernels.momentStep(state, count, 0, 0, 1, 1, 0, rate, 1, 1e-10);
}

function rmsprop({ kernels, state, count, rate }: Subject): Step {
  return () => kernels.momentStep(state, count, 0, 0, 0.99, 0.01, 0, rate, 1, EPSILON);
}

/** Zeiler (2012). */
function adadelta({ kernels, state, count, rate }: Subject): Step {
  return () => kernels.adadeltaStep(state, count, 0.9, rate, 1e-6);
}

/** Kingma and Ba (2015), algorithm 1. */
function adam(subject: Subject): Step {
  return (t) => adamStep(subject, subject.rate / (1 - BETA1 ** t), 0, (1 - BETA2 ** t) ** -0.5, EPSILON);
}

/** Kingma and Ba (2015), algorithm 2. */
function adamax({ kernels, state, count, rate }: Subject): Step {
  return (t) => kernels.adamaxStep(state, count, BETA1, BETA2, rate / (1 - BETA1 ** t), EPSILON);
}

/** Dozat (2016), with a momentum that warms up. */
function nadam(subject: Subject): Step {
  const momentumAt = (t: number): number => BETA1 * (1 - 0.5 * 0.96 ** (0.004 * t));
  let product = 1;
  return (t) => {
    const [now, next] = [momentumAt(t), momentumAt(t + 1)];
    product *= now;
    const mRate = (subject.rate * next) / (1 - product * next);
    const gRate = (subject.rate * (1 - now)) / (1 - product);
    adamStep(subject, mRate, gRate, (1 - BETA2 ** t) ** -0.5, EPSILON);
  };
}

/** Liu and others (2020): plain momentum until the variance of the adaptive rate is finite, and then a rectified Adam. */
function radam(subject: Subject): Step {
  const limit = 2 / (1 - BETA2) - 1;
  return (t) => {
    const rate = subject.rate / (1 - BETA1 ** t);
    const rho = limit - (2 * t * BETA2 ** t) / (1 - BETA2 ** t);
    if (rho <= 5) return adamStep(subject, rate, 0, 0, 1);
    const rectifier = Math.sqrt(((rho - 4) * (rho - 2) * limit) / ((limit - 4) * (limit - 2) * rho));
    return adamStep(subject, rate * rectifier * Math.sqrt(1 - BETA2 ** t), 0, 1, EPSILON);
  };
}

function adamStep({ kernels, state, count }: Subject, ...change: Change): void {
  kernels.momentStep(state, count, BETA1, 1 - BETA1, BETA2, 1 - BETA2, ...change);
}
