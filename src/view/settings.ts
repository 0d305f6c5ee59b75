export interface ViewSettings {
  /** One of the legend's `quantities`; the first, if it is not among them. */
  quantity: string;
  /** The largest displacement is drawn as this share of the model's size. */
  deformation: number;
  /** Which mode of a vibration or buckling analysis, counted from 0. */
  mode: number;
  /** Swings a mode to and fro. */
  animate: boolean;
  knots: boolean;
  /** Shows the control points, which can then be dragged. The model is drawn undeformed. */
  controlNet: boolean;
  /** Shows supports and loads. */
  conditions: boolean;
  /** Cuts the model across an axis, at a share `at` of its extent. The part at high x, low y or high z goes. */
  section: { axis: 'x' | 'y' | 'z'; at: number } | null;
}

export const DEFAULT_SETTINGS: ViewSettings = {
  quantity: '',
  deformation: 0.05,
  mode: 0,
  animate: true,
  knots: true,
  controlNet: false,
  conditions: true,
  section: null,
};
