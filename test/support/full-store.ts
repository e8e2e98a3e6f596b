/**
 * Source text for CommonJS scripts. `fillStore` takes every record that this thread can get, and returns
 * a function that frees them. `isRefused` says whether an action finds it full.
 */
export const FULL_STORE = `
const internal = require('@concrt/scheduler/internal');
const isFull = (error) => error.name === 'SchedulerResourceAllocationError';
function isRefused(action) {
  try {
    action();
    return false;
  } catch (error) {
    if (isFull(error)) return true;
    throw error;
  }
}
function fillStore() {
  const held = [];
  const take = (wordCount) => !isRefused(() => held.push(internal.allocate({ wordCount, linkCount: 0 })));
  const sizes = [];
  for (let size = 2 ** 20 - 8; size > 0; size = Math.floor(size * 0.75)) sizes.push(size);
  // Some of each size first, so that there is room for any once they are freed.
  for (const size of sizes) for (let count = 0; count < 100 && size < 2 ** 12 && take(size); count++);
  // Zeroing the large ones would touch a gigabyte that nothing reads.
  Int32Array.prototype.fill = function (value, start, end) {
    return end - start > 2 ** 19 ? this : Uint8Array.prototype.fill.call(this, value, start, end);
  };
  for (const size of sizes) while (take(size));
  delete Int32Array.prototype.fill;
  return () => held.forEach((record) => internal.release(record));
}`;
