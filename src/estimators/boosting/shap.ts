import { goesLeft, type Tree } from './tree.js';

/**
 * Adds one tree's exact Shapley values for `row` to `out`: one for each feature, and last the tree's mean output.
 *
 * These are the values of path-dependent TreeSHAP (Lundberg, Erion and Lee, 2018), computed leaf by leaf. On the way
 * to a leaf, each feature j lets through a share z[j] of the training rows when it is unknown, and o[j], 0 or 1, when
 * it is known. The Shapley weight of a coalition of k among n is the integral of t^k (1-t)^(n-1-k) over [0, 1], so
 * feature i receives  value · (o[i] - z[i]) · ∫ ∏ (z[j] + t·(o[j] - z[j])) dt,  the product running over j ≠ i.
 * The integrand is a polynomial of degree n - 1, which Gauss-Legendre quadrature with n/2 points integrates exactly.
 */
export function addContributions(tree: Tree, row: Float64Array, out: Float64Array): void {
  const { splits, leaves } = tree;
  const countOf = (node: number): number => (node < 0 ? leaves[~node] : splits[node]).count;
  // A stack and not recursion, because a tree can be as deep as it has leaves.
  const pending: { node: number; path: Passage[] }[] = [{ node: splits.length > 0 ? 0 : ~0, path: [] }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, path } = next;
    if (node < 0) {
      shareLeaf(leaves[~node].value, path, out);
      continue;
    }
    const split = splits[node];
    const { feature, left, right } = split;
    const taken = goesLeft(split, row[feature]) ? left : right;
    const earlier = path.find((passage) => passage.feature === feature);
    const others = earlier ? path.filter((passage) => passage !== earlier) : path;
    for (const child of [left, right]) {
      const unknown = (earlier?.unknown ?? 1) * (countOf(child) / (countOf(left) + countOf(right)));
      const known = child === taken ? (earlier?.known ?? 1) : 0;
      if (unknown > 0 || known > 0)
        pending.push({ node: child, path: [...others, { feature, unknown, known }] });
    }
  }
}

/** What one feature lets through on the way to a node. */
interface Passage {
  readonly feature: number;
  readonly unknown: number;
  readonly known: number;
}

function shareLeaf(value: number, path: readonly Passage[], out: Float64Array): void {
  out[out.length - 1] += path.reduce((share, { unknown }) => share * unknown, value);
  for (const { point, weight } of quadrature(Math.ceil(path.length / 2))) {
    let product = value * weight;
    for (const { unknown, known } of path) product *= unknown + point * (known - unknown);
    for (const { feature, unknown, known } of path) {
      out[feature] += (product * (known - unknown)) / (unknown + point * (known - unknown));
    }
  }
}

const rules: { point: number; weight: number }[][] = [];

/** The n-point Gauss-Legendre rule on [0, 1], by Newton's method on the Legendre polynomial. */
function quadrature(n: number): { point: number; weight: number }[] {
  rules[n] ??= Array.from({ length: n }, (_, i) => {
    let x = Math.cos((Math.PI * (i + 0.75)) / (n + 0.5));
    let slope = 1;
    for (let iteration = 0; iteration < 12; iteration++) {
      let [previous, value] = [1, x];
      for (let k = 2; k <= n; k++)
        [previous, value] = [value, ((2 * k - 1) * x * value - (k - 1) * previous) / k];
      slope = (n * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    return { point: (1 + x) / 2, weight: 1 / ((1 - x * x) * slope * slope) };
  });
  return rules[n];
}
