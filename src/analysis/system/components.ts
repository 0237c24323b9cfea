/**
 * The strongly connected components of a graph, each after all that it has an edge to. This is Tarjan's algorithm (1972),
 * without recursion, since a path may have any length.
 */
export function componentsOf(edges: readonly (readonly number[])[]): number[][] {
  const order = new Int32Array(edges.length);
  const lowest = new Int32Array(edges.length);
  const nextEdge = new Int32Array(edges.length);
  const placed = new Uint8Array(edges.length);
  const components: number[][] = [];
  const open: number[] = [];
  let visited = 0;
  for (let start = 0; start < edges.length; start++) {
    for (const path = order[start] ? [] : [start]; path.length > 0; ) {
      const node = path[path.length - 1];
      if (order[node] === 0) {
        order[node] = lowest[node] = ++visited;
        open.push(node);
      }
      const target = edges[node][nextEdge[node]];
      if (target === undefined) {
        path.pop();
        if (lowest[node] < order[node]) continue;
        const component = open.splice(open.lastIndexOf(node));
        for (const member of component) placed[member] = 1;
        components.push(component);
      } else if (order[target] === 0) path.push(target);
      else {
        if (!placed[target]) lowest[node] = Math.min(lowest[node], lowest[target]);
        nextEdge[node]++;
      }
    }
  }
  return components;
}
