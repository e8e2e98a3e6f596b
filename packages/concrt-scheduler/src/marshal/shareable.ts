/** How a class of this library is the same object on every thread, by standing for a record. */
export interface Sharing<Instance extends object> {
  /** Must be an export of a module given to `registerOwnModule`. */
  readonly type: { readonly prototype: Instance };
  /** The instance's record. The first call makes it, and binds the handle. */
  share(instance: Instance): number;
  /** Makes this thread's instance for a record from elsewhere. The caller binds the handle. */
  adopt(record: number): Instance;
  /** A value that is copied along with the instance, each time it moves. */
  cargoOf?(instance: Instance): unknown;
  receiveCargo?(instance: Instance, cargo: unknown): void;
  /** A property whose getter gives out a copy, so that a write through it would be lost. */
  readonly copiedOut?: string;
}

const sharings = new Map<unknown, Sharing<object>>();

export function registerShareable<Instance extends object>(sharing: Sharing<Instance>): void {
  sharings.set(sharing.type.prototype, sharing);
}

export function sharingFor(prototype: unknown): Sharing<object> | undefined {
  return sharings.get(prototype);
}
