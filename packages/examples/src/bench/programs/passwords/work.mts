import bcrypt from 'bcryptjs';

export interface Account {
  readonly password: string;
  /** Given, so that every run makes the same hash. */
  readonly salt: string;
}

export function hashPassword({ password, salt }: Account): string {
  return bcrypt.hashSync(password, salt);
}

/** piscina's task. */
export default (accounts: Account[]): string[] => accounts.map(hashPassword);
