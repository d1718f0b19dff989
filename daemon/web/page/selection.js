// What is selected on the chart, and what can be done with it.
import { byId, setText, takeFocus } from './dom.js';
import { NO_SELECTION, WHOLE_RANGE, changeQuestion, readQuestion } from './question.js';
import { formatSpan } from './time.js';

/** @import { Question } from './question.js' */

/** @param {Question} question */
export function showSelection({ from, to, where, match }) {
  byId('selection').className = from ? 'chosen' : 'quiet';
  setText(byId('selection'),
    from ? formatSpan(Date.parse(from), Date.parse(to)) : 'Drag across the bars to select a time');
  byId('explain').hidden = !from && !where && !match;
  byId('zoom').hidden = byId('unselect').hidden = !from;
}

export function watchSelection() {
  const onClick = (id, changes) => byId(id).addEventListener('click', () => {
    changeQuestion(changes(readQuestion()));
    takeFocus(byId('results'));
  });
  onClick('explain', () => ({ op: 'compare' }));
  onClick('zoom', ({ from, to }) => ({ ...WHOLE_RANGE, since: from, until: to }));
  onClick('unselect', () => NO_SELECTION);
}
