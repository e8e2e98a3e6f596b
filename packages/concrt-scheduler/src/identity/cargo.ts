import { makeHiddenField } from '../base/hidden-field';

/** A function that travels with each instance of a shareable class. Its maker keeps the original. */
export class Cargo<Value> {
  private readonly originals = makeHiddenField<Value>();
  private readonly copies = makeHiddenField<Value>();

  load(instance: object, value: Value): void {
    this.originals.set(instance, value);
  }

  /** For the decoder. */
  receive(instance: object, copy: Value): void {
    if (this.originals.get(instance) === undefined) this.copies.set(instance, copy);
  }

  of(instance: object): Value {
    return (this.originals.get(instance) ?? this.copies.get(instance)) as Value;
  }
}
