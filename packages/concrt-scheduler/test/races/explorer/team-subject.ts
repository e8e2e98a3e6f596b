/** What a simulated thread can call where a team's rounds are real too. */
export * from './work-subject';
export { follow } from '../../../src/execution/following';
export { prepareRounds, runRound, teamFor } from '../../../src/loops/rounds';
