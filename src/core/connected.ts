/** Union–find with path halving: for each of `size` items, the leader of its component. Each group is connected. */
export function leadersOf(size: number, groups: Iterable<readonly number[]>): number[] {
  const leaders = Array.from({ length: size }, (_, item) => item);
  const leaderOf = (item: number): number => {
    let at = item;
    for (; leaders[at] !== at; at = leaders[at]) leaders[at] = leaders[leaders[at]];
    return at;
  };
  for (const group of groups) for (const item of group) leaders[leaderOf(item)] = leaderOf(group[0]);
  return leaders.map((_, item) => leaderOf(item));
}
