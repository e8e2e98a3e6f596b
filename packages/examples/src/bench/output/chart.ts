/** Bars of speed against serial code, for whole programs and warm loops. */
import { element, label, svgDocument, type Markup } from '../../svg';
import type { Result, Row } from '../row';
import { speedOf } from './figures';

const COLOURS = {
  concrt: '#1f6fb2',
  listed: '#7fb8e0',
  compiled: '#2e9e6b',
  piscina: '#f0a04b',
  oneTBB: '#a0a0a0',
};
const LEFT = 360;
const WIDTH = 920;
const TOP = 64;
const BAR = 11;
const GAP = 9;

export function drawChart(title: string, results: ReadonlyMap<Row, Result>): string {
  const groups = [...results]
    .filter(([{ kind }]) => kind === 'program' || kind === 'loop')
    .map(([row, result]) => ({
      row,
      bars: Object.entries(COLOURS).flatMap(([name, fill]) => {
        const speed = speedOf(result, name);
        return speed === undefined ? [] : { speed, fill };
      }),
    }));
  const fastest = Math.max(1, ...groups.flatMap(({ bars }) => bars.map(({ speed }) => speed)));
  const x = (speed: number) => LEFT + (speed / fastest) * (WIDTH - LEFT - 50);
  const drawn: Markup[] = [];
  let y = TOP;
  for (const { row, bars } of groups) {
    drawn.push(
      label(LEFT - 8, y + (bars.length * BAR) / 2 + 4, row.title, { 'text-anchor': 'end' }),
    );
    for (const { speed, fill } of bars) {
      drawn.push(
        element('rect', { x: LEFT, y, width: x(speed) - LEFT, height: BAR - 1, fill }),
        label(x(speed) + 4, y + 9, speed.toFixed(2), { 'font-size': 10 }),
      );
      y += BAR;
    }
    y += GAP;
  }
  const legend = Object.entries(COLOURS).flatMap(([name, fill], place) => [
    element('rect', { x: LEFT + 90 * place, y: 36, width: 12, height: 12, fill }),
    label(LEFT + 90 * place + 17, 46, name === 'oneTBB' ? 'oneTBB, against serial C++' : name),
  ]);
  return svgDocument(WIDTH, y + 24, [
    label(8, 22, title, { 'font-size': 15, 'font-weight': 'bold' }),
    ...legend,
    ...drawn,
    element('line', {
      x1: x(1),
      x2: x(1),
      y1: TOP - 6,
      y2: y,
      stroke: 'black',
      'stroke-dasharray': 3,
    }),
    label(x(1), y + 14, 'serial', { 'text-anchor': 'middle' }),
  ]);
}
