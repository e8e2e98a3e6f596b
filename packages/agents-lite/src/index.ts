import { registerLayer } from '@concrt/scheduler/internal';
import { internals } from './internals';

export {
  BadTargetError,
  CaptureError,
  CaptureWriteError,
  ConcurrencyError,
  DeadlockError,
  InvalidLinkTargetError,
  InvalidOperationError,
  MessageNotFoundError,
  OperationTimedOutError,
  SharedCell,
  WorkerLostError,
  capture,
  sharedArray,
} from '@concrt/scheduler';
export { Agent, type AgentOptions, type FirstAgent } from './agents/agent';
export type { AgentStatus } from './agents/life';
export { BoundedBuffer } from './blocks/bounded-buffer';
export { Call } from './blocks/call';
export { Choice, makeChoice } from './blocks/choice';
export type { MessageOf } from './blocks/gatherer';
export { Join, makeGreedyJoin, makeJoin, type JoinOptions, type MessagesOf } from './blocks/join';
export { OverwriteBuffer } from './blocks/overwrite-buffer';
export { SingleAssignment } from './blocks/single-assignment';
export type { StageOptions } from './blocks/stage';
export { Timer, type TimerOptions } from './blocks/timer';
export { Transformer, type TransformerOptions } from './blocks/transformer';
export { UnboundedBuffer } from './blocks/unbounded-buffer';
export type { Message, MessageStatus } from './core/message';
export { PropagatorBlock } from './core/propagator-block';
export type { Filter, FilterOptions, MessageSource, Target } from './core/protocol';
export { SourceBlock, type SourceOptions } from './core/source-block';
export { TargetBlock } from './core/target-block';
export { receive, receiveAsync, tryReceive, type ReceiveOptions } from './receive';
export { asend, send, sendAsync } from './send';

registerLayer('@concrt/agents-lite', module, internals);
