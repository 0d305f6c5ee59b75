import type { VNode } from 'preact';
import logo from '../logo.svg';

export function Brand(): VNode {
  return (
    <h1>
      <img src={logo} alt="" width={24} height={24} />
      Knotwork
    </h1>
  );
}
