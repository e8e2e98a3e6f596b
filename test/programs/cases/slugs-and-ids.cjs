const slugify = require('slugify');
const { v5: uuidv5 } = require('uuid');
const { digest } = require('./lib/digest.cjs');

const TITLES = ['Crème brûlée & friends', 'Über 100% Käse', 'Żurek: a how-to', 'Борщ for two'];

const recipes = Array.from({ length: 200 }, (_, i) => ({ title: `${TITLES[i % 4]} (${i})` }));

// parallel
for (const recipe of recipes) {
  recipe.slug = slugify(recipe.title, { lower: true, strict: true });
  recipe.id = uuidv5(`https://example.com/recipes/${recipe.slug}`, uuidv5.URL);
}

console.log(recipes[0].slug, digest(recipes));
