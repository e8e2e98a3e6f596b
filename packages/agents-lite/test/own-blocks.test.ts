import {
  BadTargetError,
  BoundedBuffer,
  CaptureWriteError,
  MessageNotFoundError,
} from '@concrt/agents-lite';
import {
  PropagatorBlock,
  SharedCell,
  SourceBlock,
  TargetBlock,
  Transformer,
} from '@concrt/agents-lite';
import { UnboundedBuffer, send, tryReceive, type MessageStatus } from '@concrt/agents-lite';
import { createTask } from '@concrt/ppl';
import { drain, takeMany, upTo } from './support';

class PriorityBuffer<Value> extends PropagatorBlock<Value> {
  constructor(private readonly priorityOf: (value: Value) => number) {
    super();
  }

  protected propagateMessage(message, source): MessageStatus {
    if (!source.accept(message.id, this)) return 'missed';
    const priority = this.priorityOf(message.payload);
    this.publishMessage(message, (queued) => priority > this.priorityOf(queued));
    return 'accepted';
  }
}

test('a priority buffer orders what several threads send through a network', () => {
  const entrance = new UnboundedBuffer<{ rank: number }>();
  const queue = entrance.linkTarget(new PriorityBuffer<{ rank: number }>(({ rank }) => rank));
  const senders = upTo(4).map((side) =>
    createTask(() =>
      upTo(250).forEach((n) =>
        send(side % 2 ? entrance : queue, { rank: ((n * 77) % 250) * 4 + side }),
      ),
    ),
  );
  senders.forEach((task) => task.get());
  const ranks = queue
    .linkTarget(new BoundedBuffer<{ rank: number }>(2))
    .linkTarget(new Transformer(({ rank }) => rank));
  expect(takeMany(ranks, 1000)).toEqual(upTo(1000).reverse());
});

test("a user's target postpones, reserves, releases and consumes", () => {
  class Hesitant extends TargetBlock<string> {
    readonly offered = new SharedCell(0);
    protected propagateMessage(message): MessageStatus {
      this.offered.value = message.id;
      return 'postponed';
    }
  }
  const source = new UnboundedBuffer<string>();
  const [one, other] = upTo(2).map(() => source.linkTarget(new Hesitant()));
  createTask(() => ['a', 'b'].forEach((word) => send(source, word))).get();
  const id = one.offered.value;
  expect([source.reserve(id, one), source.reserve(id, other), tryReceive(source)]).toEqual([
    true,
    false,
    undefined,
  ]);
  expect(() => source.consume(id, other)).toThrow(BadTargetError);
  expect(() => source.release(id + 1, one)).toThrow(MessageNotFoundError);
  source.release(id, one);
  expect([source.reserve(id, other), source.consume(id, other)]).toEqual([true, 'a']);
  expect([source.reserve(id, one), source.reserve(one.offered.value, one)]).toEqual([false, true]);
  source.unlinkTarget(one);
  expect(drain(source)).toEqual(['b']);
});

test("a user's source works from another thread, where its fields are read-only", () => {
  class Counter extends SourceBlock<number> {
    step = 10;
    notes: number[] = [];
    emit(n) {
      this.publish(n * this.step);
    }
    setStep(step) {
      this.step = step;
    }
    note() {
      this.notes.push(1);
    }
  }
  const counter = new Counter();
  createTask(() => counter.emit(2)).get();
  expect(drain(counter)).toEqual([20]);
  expect(() => createTask(() => counter.setStep(1)).get()).toThrow(/`Counter.step`/);
  expect(() => createTask(() => counter.note()).get()).toThrow(CaptureWriteError);
});

test('no message is lost or doubled while targets are linked and unlinked', () => {
  const source = new UnboundedBuffer<number>();
  const targets = upTo(3).map(() => new UnboundedBuffer<number>());
  const sender = createTask(() => upTo(30_000).forEach((n) => send(source, n)));
  const relinkers = targets.map((target) =>
    createTask(() => {
      for (let round = 0; round < 2000; round++) source.unlinkTarget(source.linkTarget(target));
    }),
  );
  [sender, ...relinkers].forEach((task) => task.get());
  const parts = [...targets, source].map(drain) as number[][];
  for (const part of parts) expect(part).toEqual(part.toSorted((a, b) => a - b));
  expect(parts.flat().sort((a, b) => a - b)).toEqual(upTo(30_000));
});
