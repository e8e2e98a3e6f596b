const _ = require('lodash');
const { digest } = require('./lib/digest.cjs');

const seasons = _.range(1990, 2025).map((year) => ({
  year,
  results: _.times(60, (n) => ({ team: `team_${n % 6}`, goals: (n * n + year * n) % 7 })),
}));

function table({ year, results }) {
  const rows = _.map(_.groupBy(results, 'team'), (games, team) => ({
    team: _.startCase(team),
    goals: _.sumBy(games, 'goals'),
  }));
  return { year, top: _.take(_.orderBy(rows, ['goals', 'team'], ['desc', 'asc']), 3) };
}

// parallel
const tables = seasons.map(table);

console.log(tables[0].top[0], digest(tables));
