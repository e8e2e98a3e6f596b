import { Decimal } from 'decimal.js';

export interface Order {
  readonly id: number;
  readonly customer: string;
  readonly price: string;
  readonly quantity: number;
  readonly discount: string;
  readonly taxRate: string;
}

export interface Invoice {
  readonly id: number;
  readonly tax: string;
  readonly total: string;
}

export function bill({ id, price, quantity, discount, taxRate }: Order): Invoice {
  const gross = new Decimal(price).times(quantity);
  const net = gross.minus(gross.times(discount)).toDecimalPlaces(2);
  const tax = net.times(taxRate).toDecimalPlaces(2);
  return { id, tax: tax.toFixed(2), total: net.plus(tax).toFixed(2) };
}

/** piscina's task. */
export default (orders: Order[]): Invoice[] => orders.map(bill);
