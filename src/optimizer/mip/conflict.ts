/** Whether some requirements can hold together. Undefined if that could not be told, as when time has run out. */
export type Feasibility<T> = (requirements: readonly T[]) => Promise<boolean | undefined>;

/**
 * Of requirements that cannot all hold, some that still cannot and that have none to spare. Earlier ones are preferred.
 * This is QuickXplain (Junker, 2004), which needs about 2k log(n/k) tests to find k of n.
 *
 * The answer is then tested whole, and without each member. `minimal` is false if any of those tests could not tell.
 */
export async function minimalConflict<T>(
  requirements: readonly T[],
  isFeasible: Feasibility<T>,
): Promise<{ members: T[]; minimal: boolean }> {
  // The smallest set that was proved infeasible, to fall back on.
  let proved = requirements;
  let undecided = false;
  const conflicts = async (some: readonly T[]): Promise<boolean> => {
    const answer = await isFeasible(some);
    undecided ||= answer === undefined;
    if (answer === false && some.length < proved.length) proved = some;
    return answer === false;
  };
  const explain = async (
    kept: readonly T[],
    hasGrown: boolean,
    open: readonly T[],
  ): Promise<readonly T[]> => {
    if (hasGrown && (await conflicts(kept))) return [];
    if (open.length <= 1 || undecided) return open;
    const [first, second] = [open.slice(0, open.length >> 1), open.slice(open.length >> 1)];
    const ofSecond = await explain(kept.concat(first), true, second);
    return (await explain(kept.concat(ofSecond), ofSecond.length > 0, first)).concat(ofSecond);
  };
  let members = await explain([], true, requirements);
  if (undecided || !(await conflicts(members))) {
    const chosen = new Set(proved);
    return { members: requirements.filter((one) => chosen.has(one)), minimal: false };
  }
  for (const member of members.toReversed()) {
    const rest = members.filter((other) => other !== member);
    if (await conflicts(rest)) members = rest;
  }
  return { members: [...members], minimal: !undecided };
}
