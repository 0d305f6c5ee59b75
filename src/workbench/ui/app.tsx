import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { EXAMPLES } from '../state/gallery.ts';
import type { Workbench } from '../state/workbench.ts';
import { Brand } from './brand.tsx';
import type { Editor } from './editor.ts';
import { Panel } from './panel.tsx';
import { Stage } from './stage.tsx';

export interface Props {
  workbench: Workbench;
}

function Gallery({ workbench }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  return (
    <>
      <button type="button" onClick={() => dialog.current?.showModal()}>
        Examples
      </button>
      <dialog ref={dialog} aria-label="Examples">
        <form method="dialog">
          <header>
            <h2 class="grow">Examples</h2>
            <button type="submit">Close</button>
          </header>
          {EXAMPLES.map(({ name, title, summary, picture, files }) => (
            <button type="submit" key={name} onClick={() => workbench.open(files())}>
              <img src={picture} alt="" loading="lazy" />
              <strong>{title}</strong>
              <span class="faint">{summary}</span>
            </button>
          ))}
        </form>
      </dialog>
    </>
  );
}

/** The editor's code is large, so it loads once there is something else to look at. */
function ProblemText({ workbench }: Props): VNode {
  const { project, fault, status } = workbench.state;
  const host = useRef<HTMLElement>(null);
  const [editor, setEditor] = useState<Editor>();
  const wanted = useRef(false);
  wanted.current ||= status !== 'waiting';
  useEffect(() => {
    if (wanted.current)
      void import('./editor.ts').then(({ createEditor }) =>
        setEditor(createEditor(host.current as HTMLElement, (text) => workbench.type(text))),
      );
  }, [wanted.current]);
  useEffect(() => editor?.show(workbench.state.project.text, fault), [editor, project.text, fault]);
  return <aside class="editor" aria-label="Problem file" ref={host} />;
}

function switchTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}

export function App({ workbench }: Props): VNode {
  const { past, future, result } = workbench.state;
  const [showsText, setShowsText] = useState(true);
  const chooser = useRef<HTMLInputElement>(null);
  const openChosen = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    void workbench.open([...(currentTarget.files ?? [])]);
    currentTarget.value = '';
  };
  return (
    <div class="workbench">
      <nav class="bar">
        <Brand />
        <Gallery workbench={workbench} />
        <button
          type="button"
          title="A problem, a project or a geometry; or drop it on the page"
          onClick={() => chooser.current?.click()}
        >
          Open
        </button>
        <input type="file" multiple hidden ref={chooser} onChange={openChosen} />
        <button type="button" onClick={() => workbench.export('json')}>
          Save
        </button>
        <button type="button" onClick={() => workbench.share()}>
          Share
        </button>
        <button
          type="button"
          title="The fields, for ParaView"
          disabled={!result}
          onClick={() => workbench.export('vtu')}
        >
          VTU
        </button>
        <button type="button" onClick={() => workbench.export('png')}>
          PNG
        </button>
        <button type="button" disabled={!past.length} onClick={() => workbench.travel('past')}>
          Undo
        </button>
        <button type="button" disabled={!future.length} onClick={() => workbench.travel('future')}>
          Redo
        </button>
        <span class="grow" />
        <a href="./benchmark.html">Benchmark</a>
        <button type="button" onClick={switchTheme}>
          Theme
        </button>
        <button type="button" aria-pressed={showsText} onClick={() => setShowsText(!showsText)}>
          JSON
        </button>
      </nav>
      <Panel workbench={workbench} />
      <Stage workbench={workbench} />
      {showsText && <ProblemText workbench={workbench} />}
    </div>
  );
}
