// Choosing a run of bars with a mouse, a finger or the keyboard.
import { slotsFor } from './lane.js';

/**
 * @param {Element} plot
 * @param {unknown[]} bars
 * @param {object} listeners which take the indices of the first and last bars
 * @param {(first: number, last: number) => void} listeners.onPoint
 * @param {(first: number, last: number) => void} listeners.onChoose
 * @param {() => void} listeners.onLeave
 */
export function watchBrush(plot, bars, { onPoint, onChoose, onLeave }) {
  let anchor = bars.length - 1;
  let cursor = anchor;
  const run = () => [Math.min(anchor, cursor), Math.max(anchor, cursor)];

  function moveTo(index, widens) {
    cursor = Math.min(Math.max(index, 0), bars.length - 1);
    if (!widens) anchor = cursor;
    onPoint(...run());
  }

  function follow({ type, clientX, pointerId }) {
    const { left, width } = plot.getBoundingClientRect();
    const isDragging = type !== 'pointerdown' && plot.hasPointerCapture(pointerId);
    moveTo(Math.floor(slotsFor(bars) * (clientX - left) / width), isDragging);
  }

  plot.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    follow(event);
    plot.setPointerCapture(event.pointerId);
  });
  plot.addEventListener('pointermove', follow);
  plot.addEventListener('pointerup', (event) => {
    if (!plot.hasPointerCapture(event.pointerId)) return;
    follow(event);
    onLeave();
    onChoose(...run());
  });
  for (const type of ['pointerleave', 'pointercancel', 'blur']) plot.addEventListener(type, onLeave);
  plot.addEventListener('keydown', (event) => {
    const target = {
      ArrowLeft: cursor - 1, ArrowRight: cursor + 1, PageUp: cursor - 10, PageDown: cursor + 10, Home: 0, End: Infinity,
    }[event.key];
    if (event.key === 'Enter') onChoose(...run());
    if (target === undefined || event.altKey) return;
    event.preventDefault();
    moveTo(target, event.shiftKey);
  });
}
