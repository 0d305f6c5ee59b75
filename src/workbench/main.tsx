import { render } from 'preact';
import { Workbench } from './state/workbench.ts';
import { App } from './ui/app.tsx';
import './ui/workbench.css';

const workbench = new Workbench();
const root = document.body.appendChild(document.createElement('div'));
let due = false;
const show = (): void => {
  due = false;
  render(<App workbench={workbench} />, root);
};
// Many changes between two frames cost one rendering.
workbench.onChange = () => {
  if (!due) setTimeout(show);
  due = true;
};
show();
void workbench.start(root.querySelector('canvas') as HTMLCanvasElement);

addEventListener('dragover', (event) => event.preventDefault());
addEventListener(
  'drop',
  (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    void workbench.open([...event.dataTransfer.files]);
  },
  { capture: true },
);
addEventListener('keydown', (event) => {
  const key = event.key.toLowerCase();
  // A text box undoes its own typing.
  const inBox = event.target instanceof HTMLInputElement && event.target.type === 'text';
  if (!(event.ctrlKey || event.metaKey) || !(key === 's' || (!inBox && (key === 'z' || key === 'y')))) return;
  event.preventDefault();
  if (key === 's') void workbench.export('json');
  else workbench.travel(key === 'y' || event.shiftKey ? 'future' : 'past');
});
