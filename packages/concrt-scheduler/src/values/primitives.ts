/** Values with no identity of their own, and symbols. */
import { numberOfSymbol, symbolOfNumber } from '../identity/numbering';
import { Tag } from './format';
import type { Reader, Writer } from './stream';

function writeSymbol(writer: Writer, symbol: symbol): void {
  const key = Symbol.keyFor(symbol);
  const name = symbol.description?.replace('Symbol.', '') ?? '';
  if (key !== undefined || Reflect.get(Symbol, name) === symbol) {
    writer.int(key === undefined ? Tag.wellKnownSymbol : Tag.registeredSymbol);
    writer.text(key ?? name);
  } else {
    writer.int(Tag.uniqueSymbol);
    writer.int(numberOfSymbol(symbol));
    writePrimitive(writer, symbol.description);
  }
}

export function writePrimitive(writer: Writer, value: unknown): void {
  switch (typeof value) {
    case 'number':
      if (Object.is(value, value | 0)) {
        writer.int(Tag.int);
        return writer.int(value);
      }
      writer.int(Tag.float);
      return writer.float(value);
    case 'string':
      writer.int(Tag.string);
      return writer.text(value);
    case 'bigint':
      writer.int(Tag.bigint);
      return writer.text(value.toString());
    case 'boolean':
      return writer.int(value ? Tag.true : Tag.false);
    case 'symbol':
      return writeSymbol(writer, value);
    default:
      return writer.int(value === null ? Tag.null : Tag.undefined);
  }
}

export const isPrimitiveTag = (tag: Tag): boolean => tag >= 0 && tag <= Tag.uniqueSymbol;

export function readPrimitive(reader: Reader, tag = reader.int() as Tag): unknown {
  switch (tag) {
    case Tag.int:
      return reader.int();
    case Tag.float:
      return reader.float();
    case Tag.string:
      return reader.text();
    case Tag.bigint:
      return BigInt(reader.text());
    case Tag.true:
    case Tag.false:
      return tag === Tag.true;
    case Tag.registeredSymbol:
      return Symbol.for(reader.text());
    case Tag.wellKnownSymbol:
      return Reflect.get(Symbol, reader.text());
    case Tag.uniqueSymbol:
      return symbolOfNumber(reader.int(), readPrimitive(reader) as string | undefined);
    default:
      return tag === Tag.null ? null : undefined;
  }
}
