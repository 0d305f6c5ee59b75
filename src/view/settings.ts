export interface ViewSettings {
  /** One of the legend's `quantities`; the first, if it is not among them. */
  quantity: string;
  /** The largest displacement is drawn as this share of the model's size. */
  deformation: number;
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
  knots: true,
  controlNet: false,
  conditions: true,
  section: null,
};
