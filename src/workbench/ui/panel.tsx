import { Fragment, type VNode } from 'preact';
import { counted, describePoint, grouped, short } from '../../base/wording.ts';
import type { Outline, Result } from '../engine/engine.ts';
import { withPhysics } from '../state/changes.ts';
import { edited } from '../state/project.ts';
import type { Props } from './app.tsx';
import { Conditions } from './conditions.tsx';
import { ChoiceField, CountsField, FormulaField, VectorField } from './fields.tsx';

function physicsChoices({ dimension, planar }: Outline): Record<string, string> {
  return {
    poisson: 'Heat (Poisson)',
    ...((dimension === 3 || (dimension === 2 && planar)) && { elasticity: 'Elasticity' }),
    ...(dimension === 2 && { 'kirchhoff-love': 'Thin shell', 'reissner-mindlin': 'Shell with shear' }),
    ...(dimension === 2 && planar && { 'shallow-shell': 'Shallow shell' }),
  };
}

function Physics({ workbench, outline }: Props & { outline: Outline }): VNode {
  const {
    problem: { physics, analysis },
    dimension,
    spaceDimension,
  } = outline;
  const { type } = physics;
  const isShell = type !== 'poisson' && type !== 'elasticity';
  const at = (label: string, key: string, placeholder?: string) => ({
    workbench,
    label,
    path: ['physics', key],
    placeholder,
  });
  const choose = (chosen: string): void =>
    workbench.change(withPhysics(workbench.state.project.text, outline, chosen as typeof type));
  const chooseAnalysis = (chosen: string): void =>
    workbench.change(edited(workbench.state.project.text, ['analysis'], { type: chosen }));
  const analyses = { static: 'Static', modes: 'Vibration modes', ...(type !== 'poisson' && { buckling: 'Buckling' }) };
  return (
    <section>
      <h2>Physics</h2>
      <ChoiceField {...at('Type', 'type')} choices={physicsChoices(outline)} onChoose={choose} />
      <ChoiceField
        workbench={workbench}
        label="Analysis"
        path={['analysis', 'type']}
        choices={analyses}
        onChoose={chooseAnalysis}
      />
      {analysis && analysis.type !== 'static' && (
        <FormulaField workbench={workbench} label="Modes" path={['analysis', 'count']} />
      )}
      {type === 'poisson' && <FormulaField {...at('Conductivity', 'conductivity', '1')} />}
      {type === 'poisson' && <FormulaField {...at('Source', 'source', '0')} />}
      {type !== 'poisson' && <FormulaField {...at("Young's modulus", 'youngsModulus')} />}
      {type !== 'poisson' && <FormulaField {...at("Poisson's ratio", 'poissonRatio')} />}
      {analysis?.type === 'modes' && <FormulaField {...at('Density', 'density', '1')} />}
      {type === 'elasticity' && <VectorField {...at('Body force', 'bodyForce')} count={spaceDimension} blank={0} />}
      {type === 'elasticity' && dimension === 2 && (
        <ChoiceField {...at('Plane', 'plane')} choices={{ stress: 'stress', strain: 'strain' }} />
      )}
      {type !== 'poisson' && dimension === 2 && <FormulaField {...at('Thickness', 'thickness', isShell ? '' : '1')} />}
      {type === 'shallow-shell' && <FormulaField {...at('Height', 'height', '0')} />}
      {isShell && <VectorField {...at('Area load', 'areaLoad')} count={3} blank={0} />}
      {isShell && <FormulaField {...at('Pressure', 'pressure', '0')} />}
      {physics.regions && <p class="faint">Some patches have their own values: see “regions” in the JSON.</p>}
    </section>
  );
}

/** Entries that are round-off beside the largest are shown as 0. */
function describe(value: number | number[]): string {
  if (typeof value === 'number') return short(value, 5);
  const largest = Math.max(...value.map(Math.abs));
  return describePoint(value.map((entry) => (Math.abs(entry) < 1e-6 * largest ? 0 : Number(entry.toPrecision(5)))));
}

function Findings({
  result: { unknowns, work, reactions, probes, error, warnings, eigenvalues = [] },
}: {
  result: Result;
}): VNode {
  const rows = [
    ['Unknowns', grouped(unknowns)],
    ...(eigenvalues.length && !reactions.length ? [] : [['Work', short(work)]]),
    ...eigenvalues.map((value, i) => [`Eigenvalue ${i + 1}`, short(value)]),
    ...(error
      ? [
          ['L² error', short(error.l2, 3)],
          ['H¹ error', short(error.h1, 3)],
        ]
      : []),
    ...reactions.map(({ condition, value }) => [`Reaction ${condition + 1}`, describe(value)]),
    ...Object.entries(probes).flatMap(([name, { value, vonMises }]) => [
      [`At ${name}`, describe(value)],
      ...(vonMises === undefined ? [] : [[`von Mises, ${name}`, describe(vonMises)]]),
    ]),
  ];
  return (
    <section aria-label="Results">
      <h2>Results</h2>
      <dl>
        {rows.map(([term, text]) => (
          <Fragment key={term}>
            <dt>{term}</dt>
            <dd>{text}</dd>
          </Fragment>
        ))}
      </dl>
      {warnings.map((warning) => (
        <p key={warning} class="fault">
          Warning: {warning}
        </p>
      ))}
    </section>
  );
}

export function Panel({ workbench }: Props): VNode {
  const { outline, result, fault } = workbench.state;
  if (!outline) return <aside class="panel" />;
  return (
    <aside class="panel" aria-label="Set-up">
      <section>
        <strong>{outline.problem.title ?? 'Untitled'}</strong>{' '}
        <span class="faint">
          · {counted(outline.patches, 'patch', 'patches')}
          {outline.unit && `, in ${outline.unit}`}
        </span>
      </section>
      <fieldset disabled={fault?.unreadable}>
        <Physics workbench={workbench} outline={outline} />
        <section>
          <h2>Space</h2>
          <CountsField workbench={workbench} label="Degree" path={['space', 'degree']} placeholder="the geometry's" />
          <CountsField workbench={workbench} label="Subdivide" path={['space', 'subdivide']} placeholder="1" />
        </section>
        <Conditions workbench={workbench} outline={outline} />
      </fieldset>
      {result && <Findings result={result} />}
    </aside>
  );
}
