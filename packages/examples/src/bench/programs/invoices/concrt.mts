import { parallelTransform } from '@concrt/ppl';
import { printDigest, readInput } from '../files.mjs';
import { bill, type Order } from './work.mjs';

const orders = readInput<Order[]>();
printDigest(parallelTransform(orders, bill));
