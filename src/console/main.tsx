import { render } from 'preact';
import { Root } from './shell/root';
import './styles/index.css';

render(<Root />, document.body.appendChild(document.createElement('div')));
