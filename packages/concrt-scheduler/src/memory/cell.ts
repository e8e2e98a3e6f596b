import { defineRecord, link } from './fields';

/** One step of a singly linked list of records. */
export const CELL = defineRecord({
  item: link('its maker'),
  next: link('whoever changes the list'),
});
