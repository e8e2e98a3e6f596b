import chroma from 'chroma-js';
import { digest } from './lib/digest.cjs';

const brands = Array.from({ length: 60 }, (_, i) => chroma.hsl(i * 6, 0.7, 0.45).hex());

function themeFor(brand) {
  const shades = chroma.scale(['white', brand, 'black']).mode('lab').colors(9);
  return shades.map((background) => ({
    background,
    text: chroma.contrast(background, 'white') >= 4.5 ? 'white' : 'black',
  }));
}

// parallel
const themes = brands.map(themeFor);

console.log(themes[0][4], digest(themes));
