/** The encoded form of the objects that `platform/node-values.ts` knows. */
import { isObject, ownValue } from '../base/objects';
import { bufferOfRecord, recordOfBuffer } from '../memory/buffers';
import { platformKind, platformKindName } from '../platform/node-values';
import type { Reader, Writer } from './stream';

export function platformKindOf(object: object): string | undefined {
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (prototype === null) return undefined;
  const type = ownValue(prototype, 'constructor');
  return platformKindName(object, isObject(type) ? String(ownValue(type, 'name')) : '');
}

/** As JSON, or '' for one that is posted. */
export function platformStateOf(object: object, name = platformKindOf(object)!): string {
  const kind = platformKind(name);
  return kind.stateOf ? JSON.stringify(kind.stateOf(object as never)) : '';
}

/** @param writeRecord writes a record that the blob must keep alive */
export function writePlatformValue(
  writer: Writer,
  object: object,
  writeRecord: (record: number) => void,
): void {
  const name = platformKindOf(object)!;
  const state = platformStateOf(object, name);
  writer.text(name);
  writer.text(state);
  if (state === '') writeRecord(recordOfBuffer(object));
}

export function readPlatformValue(reader: Reader): object {
  const [name, state] = [reader.text(), reader.text()];
  return state === ''
    ? bufferOfRecord(reader.int())
    : platformKind(name).make!(JSON.parse(state) as never);
}
