// Loaded before the product, this makes it fail where it sorts tasks, as a fault of ours would.
const { toSorted } = Array.prototype;
Array.prototype.toSorted = function (compare) {
  if (this[0]?.protection) throw new Error("the sort failed");
  return toSorted.call(this, compare);
};
