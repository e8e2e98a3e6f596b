import { printDigest, readInput } from '../files.mjs';
import { hashPassword, type Account } from './work.mjs';

const accounts = readInput<Account[]>();
printDigest(accounts.map(hashPassword));
